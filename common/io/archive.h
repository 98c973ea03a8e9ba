/* .ntcq files: a header, reports packed back to back, and a trailer. See docs/formats.md.
 *
 * The settings and the reports are opaque here.
 */
#ifndef IO_ARCHIVE_H
#define IO_ARCHIVE_H

#include <sodium.h>

#include "archive.pb-c.h"
#include "io/output_file.h"

struct archive_writer {
    crypto_generichash_state checksum;
    struct output_file file;
    Ntcq__Wire__Trailer trailer;
    size_t skips_capacity;
    uint64_t reports_since_skip;
    uint8_t partial_byte; /* the last trailer.bit_count % 8 bits, at its top */
};

/* Fails if the name is that of an array, or of a file that holds something else. */
bool archive_check_output(const char *path, struct error *error);

/* Call archive_writer_close() even if this fails. */
bool archive_writer_open(struct archive_writer *writer, const char *path, const uint8_t *settings,
                         size_t settings_size, unsigned every, struct error *error);

/* Each frame at a multiple of `every` is added as a report or a skip. A report's unused last bits
 * must be zero. */
bool archive_add_report(struct archive_writer *writer, const uint8_t *report, size_t bit_count,
                        struct error *error);
bool archive_add_skip(struct archive_writer *writer, struct error *error);
bool archive_commit(struct archive_writer *writer, uint64_t frame_count, uint32_t fingerprint,
                    struct error *error);
void archive_writer_close(struct archive_writer *writer);

/* A view of a file's bytes, which must outlast it. */
struct archive {
    const uint8_t *settings;
    size_t settings_size;
    const uint8_t *reports;
    Ntcq__Wire__Trailer *trailer; /* its counts agree with each other and with the file */
};

/* Call archive_release() even if this fails. */
bool archive_parse(struct archive *archive, const char *name, const uint8_t *bytes, size_t size,
                   struct error *error);

/* The frames that have no report, and so take up none of the file. */
uint64_t archive_unreported_count(const struct archive *archive);

/* Its name is not archive_free(), since libarchive has that one and would call this instead. */
void archive_release(struct archive *archive);

#endif
