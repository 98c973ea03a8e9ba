/* The spatial part of the model: the variance of each coefficient along a basis. */
#ifndef NTCQ_ADAPTIVE_FORMAT_VARIANCES_H
#define NTCQ_ADAPTIVE_FORMAT_VARIANCES_H

#include "adaptive/format/model.h"

/* For BASIS_ANTENNAS and BASIS_LEARNED. */
struct variances {
    float separable[BASIS_BEAMS][MAX_BLOCK]; /* as the learners alone give them */
    float of[BASIS_BEAMS][MAX_BLOCK];        /* they add up to 1 */
    float roots[BASIS_BEAMS][MAX_BLOCK];
    float root_sums[BASIS_BEAMS];
    float error_sum; /* of the energy that the block's last report missed */
};

void variances_find(const struct model *model, size_t block, struct variances *variances);

/* The variances of the prediction error, whose norm is `scale`, in the method's basis. They are
 * scaled to add up to 1. */
void variances_expect(const struct variances *variances, const struct model *model, size_t block,
                      const struct method *method, float scale, float *expected);

/* Learns from a decoded vector, which it overwrites, and from the energy that its coefficients are
 * thought to miss along a basis. The two have an energy of about 1 together. */
void variances_learn(const struct variances *variances, struct model *model, struct cfloat *vector,
                     const float *errors, enum basis error_basis);

#endif
