/* A format that cannot be read in place is converted into a nameless temporary file, which then
 * replaces the source's own. Memory stays flat, and errors show before the first frame. */
#ifndef IO_SPOOL_H
#define IO_SPOOL_H

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"
#include "io/path.h"

FILE *spool_open(struct error *error);

bool spool_write(FILE *spool, const void *bytes, size_t size, struct error *error);

/* What is passed over reads as zeros. */
bool spool_seek(FILE *spool, uint64_t offset, struct error *error);

/* Cuts it off, or fills it up with zeros. */
bool spool_end_at(FILE *spool, uint64_t size, struct error *error);

/* Appends so many bytes of the file of this name. */
bool spool_copy(FILE *spool, int fd, uint64_t from, uint64_t size, const char *name,
                struct error *error);

bool spool_flush(FILE *spool, struct error *error);

/* Refuses a small file that would unpack to a huge size, before any time or room is spent on it. */
bool spool_check_growth(const char *name, uint64_t file_size, double size, struct error *error);

#endif
