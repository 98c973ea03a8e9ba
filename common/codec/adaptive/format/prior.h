/* What a report with no history may expect of any radio channel: that its energy lies at a few
 * delays and beams, near the strongest. It is a law and not a table, so it fits any array, band and
 * budget. */
#ifndef NTCQ_ADAPTIVE_FORMAT_PRIOR_H
#define NTCQ_ADAPTIVE_FORMAT_PRIOR_H

#include "adaptive/format/magnitude_model.h"

/* Along an axis of n bins, the energy has halved at width n^growth bins from the aim, and then
 * falls as this power of the distance, to a floor that the bins share. */
struct falloff {
    float log_width, growth, power, log_floor;
};

/* Before anything is learned, a class has a negative binomial distribution about the mean of its
 * context. */
struct class_law {
    float middle;    /* where in a context that mean lies, from 0 to 1 */
    float shape;     /* what the distribution's shape gains for each unit of the mean */
    float narrowing; /* octaves by which each class above the mean steepens its fall */
    float mass;      /* a table's total */
};

/* A `log_` is in octaves. The training takes this for a list of floats. */
struct prior {
    struct falloff delay, space;
    float log_polarization; /* the energy at the second bin of that axis */
    float log_peak;         /* and that of the aimed beam, over what the axes give it */

    /* A coefficient's mean class is scale log2(1 + gain energy). The gain is such that the classes
     * add up to density rate^crowding for each bit, at a rate in bits for each coefficient. */
    float log_scale, log_density, crowding;

    struct class_law classes;
    float weights[FEATURE_COUNT];
    float log_beams_share; /* of the polar quantizer on beams, where another method has 1 */
};

extern const struct prior standard_prior;

/* The mean class of each coefficient in the basis of beams. */
void prior_means(const struct prior *prior, const struct layout *layout, const struct grid *grid,
                 float *means);

#endif
