/* What the model expects of the next block. It is worked out once, for the search, the decoding and
 * the learning of that block. */
#ifndef NTCQ_ADAPTIVE_FORMAT_FORECAST_H
#define NTCQ_ADAPTIVE_FORMAT_FORECAST_H

#include "adaptive/format/motion.h"
#include "adaptive/format/variances.h"

struct forecast {
    struct predictions predictions;
    struct variances variances;
    const struct model *model;
    size_t block;
};

static inline void forecast_make(struct forecast *forecast, const struct model *model, size_t block)
{
    forecast->model = model;
    forecast->block = block;
    motion_predict(model, block, &forecast->predictions);
    variances_find(model, block, &forecast->variances);
}

#endif
