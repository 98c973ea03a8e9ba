/* Keeps the coefficients whose energy is over a threshold, and lowers that until the bits run out.
 * It works on the energies' bits, which are near enough 2^23 times their logarithms. */
#include "adaptive/search/polar_guess.h"

/* In squared steps. */
#define THRESHOLD  0.55
#define KEPT_ERROR 0.17
#define BIT_WORTH  0.1 /* of a bit that is left over */

#define KEPT_BITS       2.3 /* for a coefficient at the threshold */
#define PLACE_SHARE     0.6 /* of the bits that their places would take with nothing learned */
#define FREE_PHASE_GAIN 4   /* bits */

#define OCTAVES  32 /* under the whole energy, that the threshold is sought in */
#define HALVINGS 8

struct kept {
    int32_t count;
    double bits;
};

/* The part of a pattern's entropy, in bits, that comes from `count` of its `size` places. */
LANEWISE double place_bits(size_t count, size_t size)
{
    return (double)count * rough_log((float)size / ((float)count + 1e-3F));
}

LANEWISE struct kept kept_over(const int32_t *logs, int32_t threshold, size_t size)
{
    int32_t count = 0;
    int32_t sum = 0; /* 2^11 to a bit */

    for (size_t i = 0; i < size; i++) {
        const int32_t over = logs[i] - threshold;

        count += over > 0;
        sum += over > 0 ? over >> 12 : 0;
    }

    const double places = place_bits((size_t)count, size) + place_bits(size - (size_t)count, size);
    return (struct kept){count, KEPT_BITS * count + sum * 0x1p-11 + PLACE_SHARE * places};
}

VECTORIZED void polar_guess(const struct candidates *candidates, struct candidate *candidate)
{
    const size_t size = candidates_block_size(candidates);
    const int level = method_usual_level(&candidates->expectation->model->head->methods);
    const struct method method = candidates_method(candidates, candidate, QUANTIZE_POLAR, level);
    const double room = block_room(candidates->expectation, &method) +
                        (is_predicted(candidate) ? 0 : FREE_PHASE_GAIN);
    int32_t logs[MAX_BLOCK];
    float missed[MAX_BLOCK];
    int32_t threshold = bits_of(candidate->energy);

    for (size_t i = 0; i < size; i++)
        logs[i] = bits_of(cfloat_energy(candidate->coefficients[i]));
    for (int32_t step = OCTAVES << 22, left = HALVINGS; left > 0; step /= 2, left--)
        threshold -= kept_over(logs, threshold - step, size).bits <= room ? step : 0;
    for (size_t i = 0; i < size; i++)
        missed[i] = float_of(logs[i] > threshold ? 0 : logs[i]);

    const struct kept kept = kept_over(logs, threshold, size);
    const double errors = KEPT_ERROR * kept.count - BIT_WORTH * fmin(room - kept.bits, kept.count);
    candidate->threshold = float_of(threshold);
    candidate->squared_step = candidate->threshold / THRESHOLD;
    if (room >= 0)
        candidate->guesses[QUANTIZE_POLAR] =
            (floats_sum(missed, size) + candidate->squared_step * errors) / whole_energy(candidate);
}
