/* Codes the phases of the coefficients whose magnitudes are not zero.
 *
 * They share all the bits that the magnitudes left, each in step with its radius, so no budget is
 * wasted. A phase is a point of a PSK constellation of any size, on Ungerboeck's trellis of 8
 * states.
 */
#ifndef NTCQ_ADAPTIVE_PHASES_H
#define NTCQ_ADAPTIVE_PHASES_H

#include "adaptive/magnitudes.h"

#define NO_REFERENCE SIZE_MAX

struct phases {
    size_t count;
    size_t reference; /* the coefficient whose phase is 0 and not sent, or NO_REFERENCE */
    uint16_t indexes[MAX_BLOCK]; /* of the others */
    uint16_t sizes[MAX_BLOCK];   /* the points that a state has for each; the next state has those
                                    between */
    uint16_t symbols[MAX_BLOCK];
};

/* Fails if the room is too small. Where a block's common phase is free, its largest coefficient is
 * the reference. */
bool phases_allocate(struct phases *phases, const uint16_t *magnitudes, size_t size,
                     bool has_free_phase, double room);

void phases_search(struct phases *phases, const uint16_t *magnitudes,
                   const struct cfloat *coefficients);

void phases_code(struct coder *coder, struct phases *phases);

/* In steps. */
void phases_rebuild(const struct phases *phases, const uint16_t *magnitudes, size_t size,
                    struct cfloat *coefficients);

/* The mean cosine of a phase's error, with so many points. */
static inline float phase_fidelity(float point_count)
{
    return 1 - 1.3F / (point_count * point_count);
}

#endif
