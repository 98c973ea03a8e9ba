/* A recorded link, in Mahimahi's model: the moments at which 1,500 bytes may leave. */
#ifndef SIM_GRANTS_H
#define SIM_GRANTS_H

#include <stddef.h>

#include "base/nanoseconds.h"

#define GRANT_BYTES 1500

/* They repeat, with the last one's time as their period. That is not 0. */
struct grants {
    size_t count;
    uint32_t milliseconds[]; /* which never fall */
};

/* One user's place in them. */
struct grant_use {
    int64_t offset; /* of its own time into theirs */
    uint64_t spent; /* bytes of all grants so far that were used, or have passed unused */
};

/* Spreads the users over the period. The first begins at its start. */
struct grant_use grants_begin(const struct grants *grants, size_t user, int64_t now);

/* When a datagram's last byte leaves. It is NEVER if those that wait before it would take longer
 * than `patience` at the grants' mean rate, so a stall alone drops none. */
int64_t grants_take(const struct grants *grants, struct grant_use *use, size_t size, int64_t now,
                    int64_t patience);

#endif
