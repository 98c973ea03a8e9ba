/* The header of NumPy's .npy format. */
#ifndef IO_NPY_H
#define IO_NPY_H

#include "array/array.h"

#define NPY_MAGIC       "\x93NUMPY"
#define NPY_HEADER_SIZE 128 /* as we write it: fixed, so that it can be rewritten in place */

/* Timed frames are records of an int64 of nanoseconds, and of complex subbands x rx x antennas. */
#define NPY_TIMED_HEADER_SIZE 192
#define NPY_TIME_SIZE         8
enum npy_clock { NPY_UNTIMED, NPY_RADIO_TIME, NPY_HOST_TIME, NPY_READING_TIME };

struct npy_header {
    enum npy_clock clock; /* if they are timed, the array is that of the frames, and not numeric */
    char type[16];        /* as the file has it, such as "<c8" */
    bool has_pairs;       /* of that type, as records */
    bool is_numeric;      /* of a type that is read; if not, the array has only its shape */
    struct array array;   /* whose offset is the header's size */
};

/* Reads header versions 1 to 3. Returns NULL, or what is wrong. */
const char *npy_parse_header(const uint8_t *bytes, size_t size, struct npy_header *header);

/* For an array of little-endian numbers, row after row. */
void npy_format_header(uint8_t bytes[NPY_HEADER_SIZE], const struct array *array);

void npy_format_timed_header(uint8_t bytes[NPY_TIMED_HEADER_SIZE], enum npy_clock clock,
                             const uint64_t shape[4]);

#endif
