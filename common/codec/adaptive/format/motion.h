/* The temporal part of the model: what the next block will be like, given those before it. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MOTION_H
#define NTCQ_ADAPTIVE_FORMAT_MOTION_H

#include "adaptive/format/model.h"

/* At unit norm, or zeros for PREDICT_NOTHING and before the first report. */
void motion_predict(const struct model *model, size_t block, enum predictor predictor,
                    struct cfloat *prediction);

/* Makes this unit-norm block the last one. */
void motion_learn(struct model *model, size_t block, const struct cfloat *decoded);

#endif
