/* A format that cannot be read in place is converted into a nameless temporary file, which then
 * replaces the source's own. Memory stays flat, and errors show before the first frame. */
#ifndef IO_SPOOL_H
#define IO_SPOOL_H

#include <stdio.h>

#include "runtime/error.h"

FILE *spool_open(struct error *error);
bool spool_write(FILE *spool, const double *numbers, size_t count, struct error *error);

/* From now on, `fd` reads the spool. */
bool spool_adopt(int fd, FILE *spool, struct error *error);

#endif
