/* Each round shrinks the coefficients that a quantizer would drop, and aligns each subband's phase
 * with the result. That is far cheaper than quantizing, and less prone to local optima. */
#include "adaptive/search/shaping.h"

#include "adaptive/search/polar_guess.h"

#define SOFT_THRESHOLD      1.5F /* times the polar guess's */
#define EXPECTED_SHARE      0.4F /* of a coefficient's variance, in the thresholded energy */
#define FOLLOWING           0.15F
#define PREDICTED_FOLLOWING 0.8F /* since a change of strength from the prediction's costs bits */

VECTORIZED bool shaping_approach(const struct candidates *candidates, float following,
                                 struct cfloat *block, struct candidate *candidate)
{
    const struct expectation *expectation = candidates->expectation;
    const size_t size = candidates_block_size(candidates);

    target_approach(&candidates->target, following, block);
    if (is_predicted(candidate) &&
        isinf(subtract_prediction(block, expectation->predictions.of[candidate->method.predictor],
                                  size)))
        return false;
    candidate_take(candidate, expectation->model, block);
    return true;
}

/* What the Gaussian quantizer keeps of each coefficient does not depend on the block. */
LANEWISE void keep_as_gaussian(const struct candidate *candidate, struct cfloat *kept)
{
    for (size_t i = 0; i < candidate->allocation.size; i++)
        kept[i] = cfloat_scaled(candidate->coefficients[i],
                                1 - gaussian_distortion(candidate->allocation.bits[i]));
}

LANEWISE void keep_as_polar(const struct candidates *candidates, const struct candidate *candidate,
                            struct cfloat *restrict kept)
{
    const bool has_variances = candidate->method.basis != BASIS_BEAMS;
    const float *variances =
        candidates->expectation->variances.of[has_variances ? candidate->method.basis : 0];
    const float share = has_variances ? EXPECTED_SHARE : 0;
    const float inverse = 1 / (SOFT_THRESHOLD * candidate->threshold + 1e-12F);

    for (size_t i = 0; i < candidates_block_size(candidates); i++) {
        const float ratio = inverse * ((1 - share) * cfloat_energy(candidate->coefficients[i]) +
                                       share * candidate->energy * variances[i]);

        kept[i] = cfloat_scaled(candidate->coefficients[i], 1 - 1 / (1 + ratio * ratio));
    }
}

VECTORIZED void shaping_run(const struct candidates *candidates, unsigned round_count,
                            struct candidate *candidate)
{
    const bool is_gaussian = candidate->method.basis == BASIS_COMPONENT;
    const float following = is_predicted(candidate) ? PREDICTED_FOLLOWING : FOLLOWING;
    ALIGNED struct cfloat block[MAX_BLOCK];

    if (!is_gaussian && isinf(candidate->guesses[QUANTIZE_POLAR]))
        polar_guess(candidates, candidate); /* for its threshold */
    for (unsigned round = 0; round < round_count; round++) {
        if (is_gaussian)
            keep_as_gaussian(candidate, block);
        else
            keep_as_polar(candidates, candidate, block);
        add_prediction(candidates->expectation, &candidate->method, block);
        if (!shaping_approach(candidates, following, block, candidate))
            return;
    }
}
