/* The spatial part of the model: the variance of each coefficient along a basis. */
#ifndef NTCQ_ADAPTIVE_FORMAT_VARIANCES_H
#define NTCQ_ADAPTIVE_FORMAT_VARIANCES_H

#include "adaptive/format/model.h"

/* They add up to 1. */
void variances_find(const struct model *model, enum basis basis, float *variances);

/* The same, for one block and method. `scale` is the norm of what the prediction misses. */
void variances_expect(const struct model *model, size_t block, const struct method *method,
                      float scale, float *variances);

/* Learns from a decoded vector, and from the energy that its coefficients are thought to miss along
 * a basis. The two have an energy of about 1 together. */
void variances_learn(struct model *model, const struct cfloat *vector, const float *errors,
                     enum basis error_basis);

#endif
