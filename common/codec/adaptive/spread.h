/* The spatial part of the model: how the energy of what is coded spreads over a basis. */
#ifndef NTCQ_ADAPTIVE_SPREAD_H
#define NTCQ_ADAPTIVE_SPREAD_H

#include "adaptive/model.h"

/* They add up to 1. */
void spread_variances(const struct model *model, enum basis basis, float *variances);

/* The same, for one block and method. `scale` is the norm of what the prediction misses. */
void spread_expect(const struct model *model, size_t block, const struct method *method,
                   float scale, float *variances);

/* Learns from a decoded vector, and from the energy that its coefficients are thought to miss along
 * a basis. The two have an energy of about 1 together. */
void spread_learn(struct model *model, const struct cfloat *vector, const float *errors,
                  enum basis error_basis);

#endif
