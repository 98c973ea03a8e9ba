/* What the encoder aims at. A beam does not care for its subband's strength or phase, so the
 * encoder may choose those, to make a block easy to code. */
#ifndef NTCQ_ADAPTIVE_SEARCH_TARGET_H
#define NTCQ_ADAPTIVE_SEARCH_TARGET_H

#include "adaptive/format/model.h"

/* One block of a finite estimate, at unit norm. */
void target_take(const struct model *model, size_t block, const struct cfloat *estimate,
                 struct cfloat *target);

/* What must be added to a unit-norm prediction, at right angles, to point at the target. Fails if
 * the prediction is too far off to help. */
bool target_subtract(const struct layout *layout, const struct cfloat *target,
                     const struct cfloat *prediction, struct cfloat *missed);

#endif
