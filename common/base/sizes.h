/* Arithmetic on counts and sizes. */
#ifndef BASE_SIZES_H
#define BASE_SIZES_H

#include <stddef.h>

static inline size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

#endif
