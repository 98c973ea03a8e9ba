/* Copies a MAT-file of version 5 to 7 into one with no compression. */
#ifndef TOOLS_IMPORT_CONTAINER_MAT_UNPACK_H
#define TOOLS_IMPORT_CONTAINER_MAT_UNPACK_H

#include "import/container/extraction.h"

/* Each variable must end within the file, and a packed one match its checksum. */
bool mat_unpack(struct extraction *extraction, FILE *plain);

#endif
