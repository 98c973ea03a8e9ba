/* The temporal part of the model: what the next block will be like, given those before it. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MOTION_H
#define NTCQ_ADAPTIVE_FORMAT_MOTION_H

#include "adaptive/format/model.h"

/* At unit norm, or zeros for PREDICT_NOTHING and before the first report. */
struct predictions {
    const struct cfloat *of[PREDICTOR_COUNT]; /* that of PREDICT_LAST lies in the model */
    ALIGNED struct cfloat moved[PREDICTOR_COUNT - PREDICT_PATHS][MAX_BLOCK];
};

void motion_predict(const struct model *model, size_t block, struct predictions *predictions);

/* Makes this unit-norm block the last one. The variances are those along the learned basis. */
void motion_learn(const struct predictions *predictions, const float *variances,
                  struct model *model, size_t block, const struct cfloat *decoded);

#endif
