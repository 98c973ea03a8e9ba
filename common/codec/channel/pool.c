/* Keeps allocations in a list. */
#include "channel/pool.h"

#include <stdint.h>
#include <stdlib.h>

#define ALIGNMENT 64

struct pool_entry {
    struct pool_entry *older;
    uint8_t bytes[];
};

void *pool_take(struct pool *pool, size_t count, size_t size)
{
    struct pool_entry *entry =
        pool->has_failed ? NULL : calloc(1, sizeof *entry + ALIGNMENT + count * size);

    if (!entry) {
        pool->has_failed = true;
        return NULL;
    }
    entry->older = pool->newest;
    pool->newest = entry;
    return entry->bytes + -(uintptr_t)entry->bytes % ALIGNMENT;
}

void pool_free(struct pool *pool)
{
    for (struct pool_entry *entry; (entry = pool->newest);) {
        pool->newest = entry->older;
        free(entry);
    }
}
