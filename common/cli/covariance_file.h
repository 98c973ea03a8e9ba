/* Covariance matrices in files. */
#ifndef CLI_COVARIANCE_FILE_H
#define CLI_COVARIANCE_FILE_H

#include <complex.h>

#include "io/trace_file.h"
#include "ntcq_private.h"

/* `antenna_count` is the size that it must have, or 0 for any. Logs a notice if the matrix had to
 * be regularized. */
bool matrix_file_read(const char *path, size_t antenna_count, ntcq_covariance **covariance,
                      struct error *error);

/* For a decoder, which does not know the settings yet: a matrix or a mixture, of any shape. */
bool covariance_file_read(const char *path, ntcq_covariance **covariance, struct error *error);

typedef double complex matrix_entry(const void *context, size_t row, size_t column);

/* Call trace_file_close() even if either fails. */
bool matrix_file_open(struct trace_file *file, const char *path, size_t antenna_count,
                      struct error *error);
bool matrix_file_write(struct trace_file *file, matrix_entry *entry, const void *context,
                       struct error *error);

#endif
