/* Looks over a MAT-file with no compression, before libmatio believes what it states. */
#ifndef IO_SOURCE_CONTAINER_MAT_CHECK_H
#define IO_SOURCE_CONTAINER_MAT_CHECK_H

#include "io/source/container/extraction.h"

/* Every array must hold just as many numbers or cells as its shape says, and the nesting and the
 * count of all arrays must be within the limits. */
bool mat_check(struct extraction *extraction, FILE *plain, size_t *variable_count);

#endif
