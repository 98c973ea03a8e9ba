/* Asks for memory that will soon be needed, so that the waits for it overlap. */
#ifndef BASE_PREFETCH_H
#define BASE_PREFETCH_H

#include <stddef.h>

#define CACHE_LINE_SIZE 64

/* Any address will do, NULL too. */
static inline void prefetch(const void *first, size_t size)
{
    for (size_t i = 0; first && i < size; i += CACHE_LINE_SIZE)
        __builtin_prefetch((const char *)first + i);
}

#endif
