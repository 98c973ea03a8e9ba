/* The model's predictions and variances for the next block. They are computed once, and used to
 * search, decode and learn from that block. */
#ifndef NTCQ_ADAPTIVE_FORMAT_EXPECTATION_H
#define NTCQ_ADAPTIVE_FORMAT_EXPECTATION_H

#include "adaptive/format/motion.h"
#include "adaptive/format/variances.h"

struct expectation {
    struct predictions predictions;
    struct variances variances;
    const struct model *model;
    size_t block;
};

static inline void expectation_make(struct expectation *expectation, const struct model *model,
                                    size_t block)
{
    expectation->model = model;
    expectation->block = block;
    motion_predict(model, block, &expectation->predictions);
    variances_find(model, block, &expectation->variances);
}

#endif
