/* Writes a known number of frames as .npy or, for "-" and raw extensions, as bare complex64. */
#ifndef IO_TRACE_FILE_H
#define IO_TRACE_FILE_H

#include <stdint.h>

#include "frame_shape.h"
#include "io/output_file.h"

/* Opens the file and writes any header, with no rx axis if rx_count is 0. The frames follow through
 * output_file_write(). */
bool trace_file_open(struct output_file *file, const char *path, uint64_t frame_count,
                     struct frame_shape shape, size_t rx_count, struct error *error);

#endif
