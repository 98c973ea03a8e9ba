/* The arrays of one object, which are allocated as it is made and freed together. */
#ifndef NTCQ_CHANNEL_POOL_H
#define NTCQ_CHANNEL_POOL_H

#include <stdbool.h>
#include <stddef.h>

struct pool {
    struct pool_entry *newest;
    bool has_failed;
};

/* Zeros, aligned for vectors. Once memory has run short, it gives NULL. */
void *pool_take(struct pool *pool, size_t count, size_t size);

void pool_free(struct pool *pool);

#endif
