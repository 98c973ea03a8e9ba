/* Checks the sizes in a MAT-file with no compression. The limits on this process stop libmatio from
 * running away, but not from taking the bytes after a short array for its numbers. */
#ifndef TOOLS_IMPORT_CONTAINER_MAT_CHECK_H
#define TOOLS_IMPORT_CONTAINER_MAT_CHECK_H

#include "import/container/extraction.h"

/* Every array must hold just as many numbers or cells as its shape says. */
bool mat_check(struct extraction *extraction, FILE *plain, size_t *variable_count);

#endif
