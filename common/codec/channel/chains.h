/* Takes out what a radio does to each receive chain apart: a phase or a gain of its own in each
 * frame, or another chain's place. That hardly changes the best beam, but it spoils a filter in
 * time.
 *
 * A sound radio's chains differ from their forecast too, so each kind of fault is corrected only
 * where it is seen to jitter or jump. */
#ifndef NTCQ_CHANNEL_CHAINS_H
#define NTCQ_CHANNEL_CHAINS_H

#include "channel/chain_fit.h"

enum chain_fault { FAULT_ORDER, FAULT_PHASE, FAULT_GAIN, FAULT_COUNT };

struct chains {
    struct chain_correction in_use;
    struct chain_correction error; /* of that, by the last fit */
    unsigned fit_count;            /* up to a limit */
    float jitters[FAULT_COUNT];    /* running means of what a correction was worth */
    float squareness;              /* for round_to_quarters() */
    bool was_fitted[FAULT_COUNT];  /* in the last frame */
    bool has_fault;                /* or had, so that there is a correction in use */
};

void chains_reset(struct chains *chains);

/* The reference is what the frame should be like once it is corrected. Returns their
 * chain_likeness() in the best order. */
float chains_follow(struct chains *chains, const struct matrix_shape *shape,
                    const struct cfloat *frame, const struct cfloat *reference);

/* For chains that have a fault. Both frames' entries have a mean power of 1, and it returns what
 * the corrected one was divided by for that. */
double chains_correct(const struct chains *chains, const struct matrix_shape *shape,
                      const struct cfloat *frame, struct cfloat *corrected);

#endif
