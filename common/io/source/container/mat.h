/* MAT-files of versions 5 to 7, through libmatio. */
#ifndef IO_SOURCE_CONTAINER_MAT_H
#define IO_SOURCE_CONTAINER_MAT_H

#include "io/source/container/extraction.h"

container_reader mat_extract;

#endif
