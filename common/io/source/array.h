/* Reads a source's frames from an array in its file. */
#ifndef IO_SOURCE_ARRAY_H
#define IO_SOURCE_ARRAY_H

#include "io/source/axes.h"

/* Of the doubles in a spool. */
#define SPOOL_FORMAT ((struct number_format){SAMPLES_CF64, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__})

/* Sets the source's shape and its reader, once the file is seen to hold the whole array. */
bool source_read_array(struct source *source, const struct array *array, const struct axes *axes,
                       struct error *error);

#endif
