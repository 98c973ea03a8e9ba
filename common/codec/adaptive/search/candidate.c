/* Converts between a block and its prediction error. */
#include "adaptive/search/candidate.h"

#include "numeric/pairs.h"

#define LEAST_MATCH 0.05F /* J of a prediction that is worth a try */

VECTORIZED double subtract_prediction(struct cfloat *block, const struct cfloat *prediction,
                                      size_t size)
{
    const struct cfloat match = pairs_inner(block, prediction, size);

    if (cfloat_energy(match) < LEAST_MATCH)
        return INFINITY;
    pairs_multiply(block, cfloat_scaled(match, 1 / cfloat_energy(match)), block, size);
    pairs_add(block, (struct cfloat){-1, 0}, prediction, size);

    const double energy = pairs_energy(block, size);
    return energy / (1 + energy);
}

VECTORIZED void add_prediction(const struct expectation *expectation, const struct method *method,
                               struct cfloat *coefficients)
{
    const struct cfloat *prediction = expectation->predictions.of[method->predictor];
    const size_t size = expectation->model->layout.block_size;

    model_from_basis(expectation->model, method, coefficients);
    if (method->predictor != PREDICT_NOTHING)
        pairs_add(
            coefficients,
            cfloat_difference((struct cfloat){1, 0}, pairs_inner(prediction, coefficients, size)),
            prediction, size);
}

VECTORIZED void candidate_take(struct candidate *candidate, const struct model *model,
                               const struct cfloat *missed)
{
    const size_t size = model->layout.block_size;

    candidate->guesses[QUANTIZE_GAUSSIAN] = candidate->guesses[QUANTIZE_POLAR] = INFINITY;
    candidate->has_prediction = false;
    candidate->energy = pairs_energy(missed, size) + 1e-12F;
    memcpy(candidate->coefficients, missed, size * sizeof *missed);
    model_to_basis(model, &candidate->method, candidate->coefficients);
}
