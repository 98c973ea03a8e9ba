/* An array in the source's file as its frames, whatever the format. */
#ifndef IO_SOURCE_ARRAY_SOURCE_H
#define IO_SOURCE_ARRAY_SOURCE_H

#include "array/array.h"
#include "io/source/source.h"

/* Settles the axes, warns if the data speaks against them, and sets the source's shape and its
 * reader. `title` is for messages, such as "the array". */
bool source_read_array(struct source *source, const struct source_config *config,
                       const struct array *array, const char *title, struct error *error);

#endif
