/* The ways in which a block could be put to a quantizer: what each predictor leaves, along each
 * basis. */
#ifndef NTCQ_ADAPTIVE_SEARCH_CANDIDATES_H
#define NTCQ_ADAPTIVE_SEARCH_CANDIDATES_H

#include "adaptive/format/model.h"

struct candidate {
    struct method method; /* but for the quantizer and the level */
    float energy, peak_energy;
    struct cfloat coefficients[MAX_BLOCK];
    float sizes[MAX_BLOCK];

    /* For the search's notes. A loss is 1 - J, and begins as infinite. */
    double losses[QUANTIZER_COUNT];
    double polar_level;
};

struct candidates {
    size_t count;
    struct candidate list[PREDICTOR_COUNT * BASIS_COUNT];
    struct cfloat predictions[PREDICTOR_COUNT][MAX_BLOCK];
};

/* Lists those that are worth a look, for one block of a finite estimate. */
void candidates_list(struct candidates *candidates, const struct model *model, size_t block,
                     const struct cfloat *estimate);

static inline bool is_predicted(const struct candidate *candidate)
{
    return candidate->method.predictor != PREDICT_NOTHING;
}

/* With that of the prediction. */
static inline double whole_energy(const struct candidate *candidate)
{
    return candidate->energy + (double)is_predicted(candidate);
}

#endif
