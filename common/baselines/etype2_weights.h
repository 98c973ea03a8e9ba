/* The eType II search's steps on a layer's weights. The phase and gain of each subband in each
 * interval are free, and a good choice of them makes the layer sparse. */
#ifndef BASELINES_ETYPE2_WEIGHTS_H
#define BASELINES_ETYPE2_WEIGHTS_H

#include "baselines/etype2.h"

/* Each row's weight in each interval and subband. */
struct etype2_weights {
    size_t shift; /* the Doppler shift that they are to be pruned with */
    struct band rows[ETYPE2_MAX_INTERVALS][ETYPE2_MAX_ROWS];
};

/* Ways to give the weights their first phases. With one interval the last two are the same. */
enum etype2_alignment {
    ALIGN_TO_STRONGEST_ROW,
    ALIGN_SUBBANDS_FIRST,  /* each to the one before, and then whole intervals in the same way */
    ALIGN_INTERVALS_FIRST, /* each to their sum, and then each subband to the one before */
};

void etype2_align(const struct etype2 *codebook, const struct etype2_weights *target,
                  enum etype2_alignment alignment, struct etype2_weights *aligned);

/* Multiplies each subband by its turn, in every interval. */
void etype2_turn(const struct etype2 *codebook, const struct etype2_weights *weights,
                 const struct band *turns, struct etype2_weights *turned);

/* These two take rebuilt weights, and put the next weights to prune in their place. They return
 * the rebuilt weights' score, which is the sum of J over the intervals and subbands.
 *
 * The first gives the target, with each subband turned toward the weights. The second frees the
 * gains too. It climbs a lower bound on J that is tight at the weights. */
float etype2_refit_phases(const struct etype2 *codebook, const struct etype2_weights *target,
                          struct etype2_weights *weights);
float etype2_refit_gains(const struct etype2 *codebook, const struct etype2_weights *target,
                         struct etype2_weights *weights);

#endif
