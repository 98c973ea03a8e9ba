/* Finds the polar quantizer's magnitudes, for several steps and prices at once. */
#ifndef NTCQ_ADAPTIVE_SEARCH_MAGNITUDE_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_MAGNITUDE_SEARCH_H

#include "adaptive/format/magnitudes.h"

#define MAX_MAGNITUDE 1023 /* the last of the last class */

/* Each lane is one trial. */
struct magnitude_trials {
    floats scales;        /* from a size to steps */
    floats price_factors; /* the price of a bit, over the usual one */
    floats rooms;         /* in place of the setting's */

    floats bits;       /* of the magnitudes */
    floats phase_bits; /* if each phase is as fine as the step */
    floats counts;     /* of the phases */
    floats matches;    /* the sum of magnitude times size, in squared steps */
    floats energies;   /* of the magnitudes */
    ALIGNED floats magnitudes[MAX_BLOCK];
    floats deviations[MAX_BLOCK]; /* of their classes from the means */
};

/* The caller has set the first three fields. */
void magnitudes_choose(const struct magnitude_setting *setting, const float *sizes,
                       struct magnitude_trials *trials);

#endif
