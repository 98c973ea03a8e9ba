/* An array of numbers, and where each of them lies in a file. */
#ifndef ARRAY_ARRAY_H
#define ARRAY_ARRAY_H

#include "array/number.h"

#define MAX_AXES 32

/* Its entries fill entry_size bytes each with no gap but the prefixes, in any order of the axes.
 * The strides mean nothing until array_size() is seen to fit the file, since they may have wrapped
 * around. */
struct array {
    size_t axis_count;
    uint64_t shape[MAX_AXES];
    uint64_t stride[MAX_AXES]; /* in bytes */
    uint64_t part_stride;      /* from a real part to its imaginary one; 0 if it is real */
    size_t entry_size;
    bool is_column_major; /* as MATLAB's are */
    struct number_format format;
    uint64_t offset;
    size_t
        prefix_size; /* of a time before each index of the first axis, which its stride includes */
};

/* Sets the strides from the shape, the format and the order. The two parts are side by side. */
void array_lay_out(struct array *array, bool is_complex);

/* In bytes. It is a double, which no declared shape makes wrap around. */
double array_size(const struct array *array);

/* A double too. The two parts of a complex number are one entry. */
double array_entry_count(const struct array *array);

/* Of its type, such as "complex64". */
const char *array_type_name(const struct array *array);

bool arrays_are_alike(const struct array *a, const struct array *b);

struct shape_text {
    char text[200];
};

/* Such as "32 x 2048". */
struct shape_text array_shape_text(const struct array *array);

#endif
