/* What the encoder aims at. A beam does not care for its subband's strength or phase, so the
 * encoder may choose those, to make a block easy to code. */
#ifndef NTCQ_ADAPTIVE_SEARCH_TARGET_H
#define NTCQ_ADAPTIVE_SEARCH_TARGET_H

#include "adaptive/format/layout.h"
#include "numeric/pairs.h"

struct target {
    /* Each subband at unit norm, or zero. */
    ALIGNED struct cfloat directions[MAX_BLOCK];

    /* With the strengths and phases that they came with, at unit norm. */
    ALIGNED struct cfloat given[MAX_BLOCK];
    bool is_coherent; /* those phases run on from one subband to the next */

    size_t subband_count, antenna_count;
    size_t real_count; /* of the subbands, before the copies that fill up a frame's last block */
    bool is_zero[MAX_BLOCK_SUBBANDS]; /* any beam serves such a subband */
    bool is_free[MAX_BLOCK_SUBBANDS]; /* and its neighbours have given it no direction either */
};

/* One block of a finite estimate. */
void target_take(struct target *target, const struct layout *layout, size_t block,
                 const struct cfloat *estimate);

/* 1 - J, from the part of x that is off the direction, which is precise even where it is tiny. */
LANEWISE float direction_loss(const struct cfloat *direction, const struct cfloat *x, size_t count)
{
    const struct cfloat along = pairs_inner(direction, x, count);

    return (pairs_distance(x, along, direction, count) + 1e-12F) /
           (pairs_energy(x, count) + 1e-12F);
}

/* 1 - J for a block at any norm, as a mean over the subbands that are neither copies nor zero. */
double target_loss(const struct target *target, const struct cfloat *block);

/* These three give a block of unit norm that has the target's directions, and may have anything
 * where it has none. The first makes its subbands as alike as they can be, and the second brings
 * them near a prediction. That one returns whether it has turned each subband by itself, and so
 * given up their own phases. */
void target_align(const struct target *target, struct cfloat *block);
bool target_follow(const struct target *target, const struct cfloat *prediction,
                   struct cfloat *block);

/* The third takes the phases of the approximation that it overwrites, and a share of its
 * strengths, from 0 to under 1. */
void target_approach(const struct target *target, float following, struct cfloat *block);

#endif
