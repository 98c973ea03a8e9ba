/* Zip and tar files, through libarchive. */
#ifndef TOOLS_IMPORT_CONTAINER_PACKED_H
#define TOOLS_IMPORT_CONTAINER_PACKED_H

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

struct packed_member {
    const char *file_name; /* for messages */
    struct archive *archive;
    const char *name;
    uint64_t size; /* as it is declared */
};

typedef bool member_visitor(void *context, const struct packed_member *member, struct error *error);

/* Visits each regular member, until a visit fails. With `may_be_tar`, the file may also be a tar
 * file, bare or under gzip or xz. */
bool packed_walk(int fd, const char *file_name, bool may_be_tar, member_visitor *visit,
                 void *context, struct error *error);

/* Reads just so many of the member's next bytes. */
bool packed_read(const struct packed_member *member, void *bytes, size_t size, struct error *error);

/* Copies its last so many bytes, and checks that it ends there and matches its checksum. */
bool packed_copy_rest(const struct packed_member *member, uint64_t size, FILE *spool,
                      struct error *error);

#endif
