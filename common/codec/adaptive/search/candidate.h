/* One way to put a block to a quantizer: what a predictor leaves of it, along a basis. */
#ifndef NTCQ_ADAPTIVE_SEARCH_CANDIDATE_H
#define NTCQ_ADAPTIVE_SEARCH_CANDIDATE_H

#include "adaptive/format/expectation.h"
#include "adaptive/format/gaussian.h"

struct candidate {
    ALIGNED struct cfloat coefficients[MAX_BLOCK];

    /* In the same basis, once the Gaussian search has had need of it. The decoder takes out the
     * error along it, which is otherwise too little to allow for. */
    ALIGNED struct cfloat prediction[MAX_BLOCK];
    bool has_prediction;

    bool has_own_phases;             /* of the subbands, as they were given */
    bool is_wanted[QUANTIZER_COUNT]; /* each quantizer is to make a guess */
    struct method method;            /* but for the quantizer and the level */
    float energy;

    /* The loss, 1 - J, that each quantizer seems to promise; infinite if there is no guess. */
    double guesses[QUANTIZER_COUNT];

    /* What the guesses were made with. */
    struct allocation allocation;
    int level;       /* of the Gaussian quantizer, with that allocation */
    float threshold; /* the least energy that the polar quantizer keeps */
    double squared_step;
};

/* Makes a unit-norm block into what must be added to a unit-norm prediction, at right angles, to
 * point at it. Returns the loss of the prediction alone, or infinity if that is too far off. */
double subtract_prediction(struct cfloat *block, const struct cfloat *prediction, size_t size);

/* Likewise backward: from coefficients, in place, to the block that the decoder would make of them,
 * at any norm. */
void add_prediction(const struct expectation *expectation, const struct method *method,
                    struct cfloat *coefficients);

/* Takes what the predictor leaves into the basis of the method, which is set. */
void candidate_take(struct candidate *candidate, const struct model *model,
                    const struct cfloat *missed);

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
