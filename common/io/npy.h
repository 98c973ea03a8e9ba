/* The header of NumPy's .npy format. */
#ifndef IO_NPY_H
#define IO_NPY_H

#include "array/array.h"

#define NPY_MAGIC       "\x93NUMPY"
#define NPY_HEADER_SIZE 128 /* as we write it: fixed, so that it can be rewritten in place */

struct npy_header {
    char type[16];      /* as the file has it, such as "<c8" */
    bool has_pairs;     /* of that type, as records */
    bool is_numeric;    /* of a type that is read; if not, the array has only its shape */
    struct array array; /* whose offset is the header's size */
};

/* Reads header versions 1 to 3. Returns NULL, or what is wrong. */
const char *npy_parse_header(const uint8_t *bytes, size_t size, struct npy_header *header);

/* For an array of little-endian numbers, row after row. */
void npy_format_header(uint8_t bytes[NPY_HEADER_SIZE], const struct array *array);

#endif
