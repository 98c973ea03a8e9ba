/* A file that appears whole or not at all. */
#ifndef IO_OUTPUT_FILE_H
#define IO_OUTPUT_FILE_H

#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/error.h"
#include "io/path.h"

struct output_file {
    const char *name; /* for messages */
    FILE *stream;
    struct path_text target; /* empty for "-", a pipe or a device, which are written directly */
    char draft[PATH_MAX + 32];
    bool draft_exists;
};

/* The bytes that are free on an open file's disk. Infinite if unknown, as of a pipe. */
double disk_room(int fd);

/* Fails if writing the output would change the input. Either may be "-", and the input NULL. */
bool output_spares_input(const char *output, const char *input, struct error *error);

/* Fails if there is a read-only file of that name. */
bool output_may_replace(const char *path, struct error *error);

/* Gives a new file the owner, the group and the mode of the one whose place it takes. */
void output_inherit_access(int fd, const struct stat *earlier);

/* It refuses a read-only file. Call output_file_close() even if this fails. */
bool output_file_open(struct output_file *file, const char *path, struct error *error);

/* So that a count which cannot be meant does not fill the disk first. */
bool output_file_check_room(const struct output_file *file, uint64_t frame_count, size_t frame_size,
                            struct error *error);

bool output_file_write(struct output_file *file, const void *bytes, size_t size,
                       struct error *error);

bool output_file_seek(struct output_file *file, uint64_t offset, struct error *error);

/* Puts the file in place, over any older one. */
bool output_file_commit(struct output_file *file, struct error *error);

/* Drops what was not committed. Safe on a zeroed struct. */
void output_file_close(struct output_file *file);

#endif
