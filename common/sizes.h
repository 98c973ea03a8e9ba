/* Arithmetic on counts and sizes. */
#ifndef SIZES_H
#define SIZES_H

#include <stddef.h>

static inline size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

#endif
