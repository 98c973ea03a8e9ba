/* What each layer is worth on the true channel: its J, and the rate of the rank that it ends. */
#ifndef MEASURES_LAYER_SCORE_H
#define MEASURES_LAYER_SCORE_H

#include "measures/mmse.h"
#include "measures/score.h"

struct layer_score {
    /* Sums over the subbands in which the channel has the layer. */
    uint64_t subband_counts[NTCQ_MAX_LAYERS];
    double j[NTCQ_MAX_LAYERS];

    /* Sums over the subcarriers, by the rank less 1. */
    uint64_t subcarrier_count;
    double rates[NTCQ_MAX_LAYERS][RATE_POINTS];
};

/* Adds the scorer's frame, unless its true channel is unusable. */
void layer_score_add(struct layer_score *sum, const struct scorer *scorer,
                     const float complex *beams);

#endif
