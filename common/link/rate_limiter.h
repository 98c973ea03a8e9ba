/* Finds how much decoding time each user can have while there is not enough for all. */
#ifndef LINK_RATE_LIMITER_H
#define LINK_RATE_LIMITER_H

#include "link/link.h"

/* What has happened since the limiter last looked. Its owner fills this in. */
struct epoch {
    int64_t work;      /* the time spent decoding */
    size_t user_count; /* who sent reports */
    bool has_shed;
};

/* A zeroed one sets no limit. */
struct rate_limiter {
    double allowance; /* the share of one thread that a user may take; 0 for any */

    struct epoch epoch;
    int64_t began, due;  /* that epoch */
    int64_t clock;       /* the fair queue's, when it began */
    bool had_shed;       /* in the epoch before */
    unsigned calm_count; /* epochs in a row in which nothing was shed */
    double full_load;    /* the threads' worth of work that was done while reports were shed */
};

/* `clock` is the fair queue's, and `cost` that of a recent report. Returns when next to call it,
 * though it also needs calling now and then while there is traffic. */
int64_t rate_limiter_tick(struct rate_limiter *limiter, int64_t clock, int64_t cost, int64_t now);

/* The least time between reports of this cost, or 0. */
int64_t rate_limiter_period(const struct rate_limiter *limiter, int64_t cost);

#endif
