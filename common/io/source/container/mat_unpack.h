/* Copies a MAT-file of version 5 to 7 into one with no compression. */
#ifndef IO_SOURCE_CONTAINER_MAT_UNPACK_H
#define IO_SOURCE_CONTAINER_MAT_UNPACK_H

#include "io/source/container/extraction.h"

/* Copies the header alone, which is enough to open the copy and take its name away. */
bool mat_begin_copy(struct extraction *extraction, FILE *plain);

/* Copies the variables. Each must end within the file, and a packed one match its checksum. */
bool mat_unpack(struct extraction *extraction, FILE *plain);

#endif
