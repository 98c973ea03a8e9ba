/* What each layer is worth on the true channel: its J, and the rate of the rank that it ends. */
#ifndef MEASURES_LAYER_SCORE_H
#define MEASURES_LAYER_SCORE_H

#include "measures/mean.h"
#include "measures/mmse.h"
#include "measures/score.h"

struct layer_score {
    struct mean j[NTCQ_MAX_LAYERS]; /* over the subbands in which the channel has the layer */

    /* Sums over the subcarriers, by the rank less 1. */
    uint64_t subcarrier_count;
    double rates[NTCQ_MAX_LAYERS][ALL_POINTS];
};

/* Both add the scorer's frame, whose true channel must be usable. The first returns what it added
 * to J over all layers, and the second what it added to the full rank's rate at CHOSEN_POINT. */
struct mean layer_score_add_gains(struct layer_score *sum, const struct scorer *scorer,
                                  const float complex *beams);
struct mean layer_score_add_rates(struct layer_score *sum, const struct scorer *scorer,
                                  const float complex *beams, struct snr_points points);

#endif
