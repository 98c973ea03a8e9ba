/* Chains that divide one oscillator jump by whole quarter turns. Once that shows, rounding a fitted
 * phase takes out the fit's own error. */
#ifndef NTCQ_CHANNEL_QUARTER_TURNS_H
#define NTCQ_CHANNEL_QUARTER_TURNS_H

#include "numeric/numbers.h"

#define LEAST_SQUARENESS 0.45F
#define SQUARENESS_RATE  0.1F

/* `squareness` begins at 0, and follows how near the large turns are to whole quarters. */
static inline struct cfloat round_to_quarters(float *squareness, struct cfloat turn)
{
    const struct cfloat twice = cfloat_product(turn, turn);
    const struct cfloat nearest = twice.re > 0 ? (struct cfloat){copysignf(1, turn.re)}
                                               : (struct cfloat){0, copysignf(1, turn.im)};

    if (nearest.re != 1)
        *squareness += SQUARENESS_RATE * (cfloat_product(twice, twice).re - *squareness);
    return *squareness > LEAST_SQUARENESS ? nearest : turn;
}

#endif
