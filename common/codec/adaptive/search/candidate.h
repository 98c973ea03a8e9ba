/* One possible input to a quantizer: a block's prediction error, in one basis. */
#ifndef NTCQ_ADAPTIVE_SEARCH_CANDIDATE_H
#define NTCQ_ADAPTIVE_SEARCH_CANDIDATE_H

#include "adaptive/format/expectation.h"
#include "adaptive/format/gaussian.h"

struct candidate {
    ALIGNED struct cfloat coefficients[MAX_BLOCK];

    /* The prediction in the same basis, set by the Gaussian search if it tries shifts. The decoder
     * removes the error along it, which is negligible without a shift. */
    ALIGNED struct cfloat prediction[MAX_BLOCK];
    bool has_prediction;

    bool has_own_phases;             /* the subbands keep the estimate's phases */
    bool is_wanted[QUANTIZER_COUNT]; /* whether to guess that quantizer's loss */
    struct method method;            /* but for the quantizer and the level */
    float energy;

    /* Each quantizer's estimated loss, 1 - J, or infinity if there is no estimate. */
    double guesses[QUANTIZER_COUNT];

    /* What the guesses were made with. */
    struct allocation allocation;
    int level;       /* of the Gaussian quantizer, with that allocation */
    float threshold; /* the least energy that the polar quantizer keeps */
    double squared_step;
};

/* Replaces a unit-norm block by the vector, orthogonal to the unit-norm prediction, whose sum with
 * the prediction is parallel to the block. Returns the loss of the prediction alone, or infinity if
 * the prediction matches too poorly. */
double subtract_prediction(struct cfloat *block, const struct cfloat *prediction, size_t size);

/* The inverse, in place: from coefficients to the block that the decoder would make of them, not
 * normalized. */
void add_prediction(const struct expectation *expectation, const struct method *method,
                    struct cfloat *coefficients);

/* Sets the coefficients to the prediction error `missed`, in the basis of candidate->method. */
void candidate_take(struct candidate *candidate, const struct model *model,
                    const struct cfloat *missed);

static inline bool is_predicted(const struct candidate *candidate)
{
    return candidate->method.predictor != PREDICT_NOTHING;
}

/* The energy of the coefficients plus that of the prediction. */
static inline double whole_energy(const struct candidate *candidate)
{
    return candidate->energy + (double)is_predicted(candidate);
}

#endif
