/* The block that the encoder tries to match. A beam does not depend on its subband's strength or
 * phase, so the encoder may choose those to make the block easy to code. */
#ifndef NTCQ_ADAPTIVE_SEARCH_TARGET_H
#define NTCQ_ADAPTIVE_SEARCH_TARGET_H

#include "adaptive/format/layout.h"
#include "numeric/pairs.h"

struct target {
    /* Each subband at unit norm, or zero. */
    ALIGNED struct cfloat directions[MAX_BLOCK];

    /* With the strengths and phases that they came with, at unit norm. */
    ALIGNED struct cfloat given[MAX_BLOCK];
    bool is_coherent; /* those phases change steadily across the subbands */

    size_t subband_count, antenna_count;
    size_t real_count; /* of the subbands, before the copies that fill up a frame's last block */
    bool is_zero[MAX_BLOCK_SUBBANDS]; /* any beam serves such a subband */
    bool is_free[MAX_BLOCK_SUBBANDS]; /* zero, and not filled from its neighbours */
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

/* These three write a unit-norm block with the target's direction in each subband that is not free.
 * target_align() makes the subbands as alike as possible. target_follow() brings them near a
 * prediction, and returns true if it changed their relative phases. */
void target_align(const struct target *target, struct cfloat *block);
bool target_follow(const struct target *target, const struct cfloat *prediction,
                   struct cfloat *block);

/* target_approach() overwrites an approximation in `block`. It keeps that one's phases, and follows
 * its strengths by the share `following`, from 0 to under 1. */
void target_approach(const struct target *target, float following, struct cfloat *block);

#endif
