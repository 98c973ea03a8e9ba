/* Writes one array of single precision as a version 5 MAT-file, a frame at a time. */
#ifndef IO_MAT_WRITER_H
#define IO_MAT_WRITER_H

#include "array/array.h"
#include "io/output_file.h"

struct mat_writer;

/* Writes all but the numbers. The file must outlast the result, which the caller frees. */
struct mat_writer *mat_writer_create(struct output_file *file, const char *variable,
                                     const struct array *array, struct error *error);

/* Takes the next frame, row after row. The last one completes the file. */
bool mat_writer_add(struct mat_writer *writer, const float *frame, struct error *error);

#endif
