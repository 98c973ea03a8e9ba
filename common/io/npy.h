/* The header of NumPy's .npy format. */
#ifndef IO_NPY_H
#define IO_NPY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "frame_shape.h"

#define NPY_MAGIC       "\x93NUMPY"
#define NPY_MAX_AXES    32
#define NPY_HEADER_SIZE 128 /* as we write it: fixed, so that it can be rewritten in place */

struct npy_header {
    size_t size; /* where the data begins */
    char type[16];
    bool is_fortran_order;
    size_t axis_count;
    uint64_t shape[NPY_MAX_AXES];
};

/* Reads header versions 1 to 3. Returns NULL, or what is wrong. */
const char *npy_parse_header(const uint8_t *bytes, size_t size, struct npy_header *header);

/* For complex64 frames. They are subband, rx, antenna; or with an rx_count of 0, subband, layer,
 * antenna. A single layer has no axis, and then a single subband has none either. */
void npy_format_header(uint8_t bytes[NPY_HEADER_SIZE], uint64_t frame_count,
                       struct frame_shape shape, size_t rx_count);

/* For a table of float32. */
void npy_format_real_header(uint8_t bytes[NPY_HEADER_SIZE], uint64_t row_count,
                            size_t column_count);

#endif
