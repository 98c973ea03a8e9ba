/* Finds how much decoding time each user can have while there is not enough for all. */
#ifndef LINK_GOVERNOR_H
#define LINK_GOVERNOR_H

#include "link/link.h"

/* A zeroed one sets no limit. */
struct governor {
    double allowance; /* the share of one thread that a user may take; 0 for any */

    /* The share that the busiest users are getting, as the pace of the fair queue's clock. */
    double fair_share;
    int64_t metered_since, metered_clock;

    int64_t epoch_due;
    bool has_shed, had_shed; /* in this epoch, and in the one before */
    unsigned calm_epochs;    /* in a row */
};

/* `clock` is the fair queue's, and `cost` that of a recent report. Returns when next to call it,
 * though it also needs calling now and then while there is traffic. */
int64_t governor_tick(struct governor *governor, int64_t clock, int64_t cost, int64_t now);

/* The least time between reports of this cost, or 0. */
int64_t governor_period(const struct governor *governor, int64_t cost);

#endif
