/* The order and the phases are each improved for one or two chains at a time. */
#include "channel/chain_fit.h"

#include "channel/cfloats.h"
#include "numeric/pairs.h"

#define PHASE_ROUNDS 3
#define MOST_OCTAVES 4

VECTORIZED void chain_matches_find(struct chain_matches *matches, const struct matrix_shape *shape,
                                   const struct cfloat *frame, const struct cfloat *reference)
{
    const size_t count = shape->rx_count;
    const size_t length = shape->antenna_count;
    const size_t stride = (shape->subcarrier_count + CHAIN_SAMPLES - 1) / CHAIN_SAMPLES;
    float products[MOST_CHAINS][MOST_CHAINS] = {0};

    *matches = (struct chain_matches){count, .most = LEAST_ENERGY};
    for (size_t n = stride / 2; n < shape->subcarrier_count; n += stride, matches->sample_count++) {
        const struct cfloat *x = frame + n * matrix_width(shape);
        const struct cfloat *y = reference + n * matrix_width(shape);
        float given[MOST_CHAINS];

        for (size_t k = 0; k < count; k++)
            matches->given[k] += given[k] = pairs_energy(x + k * length, length);
        for (size_t i = 0; i < count; i++, y += length) {
            const float wanted = pairs_energy(y, length);

            matches->wanted[i] += wanted;
            for (size_t k = 0; k < count; k++) {
                const struct cfloat match = pairs_inner(y, x + k * length, length);

                matches->of[i][k][matches->sample_count] = match;
                matches->likenesses[i][k] += cfloat_energy(match);
                products[i][k] += wanted * given[k];
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < count; k++) {
            matches->likenesses[i][k] /= products[i][k] + LEAST_ENERGY;
            matches->most += products[i][k];
        }
    }
}

float chain_likeness(const struct chain_matches *matches, const struct chain_correction *fit)
{
    float sum = 0;

    for (size_t i = 0; i < matches->count; i++)
        sum += matches->likenesses[i][fit->sources[i]];
    return sum / (float)matches->count;
}

void chain_fit_order(const struct chain_matches *matches, struct chain_correction *fit)
{
    const float(*likenesses)[MOST_CHAINS] = matches->likenesses;

    for (size_t round = 1; round < matches->count; round++) {
        for (size_t i = 1; i < matches->count; i++) {
            for (size_t k = 0; k < i; k++) {
                const uint8_t a = fit->sources[i];
                const uint8_t b = fit->sources[k];

                if (likenesses[i][b] + likenesses[k][a] > likenesses[i][a] + likenesses[k][b]) {
                    fit->sources[i] = b;
                    fit->sources[k] = a;
                }
            }
        }
    }
}

LANEWISE void sum_chains(const struct chain_matches *matches, const struct chain_correction *fit,
                         struct cfloat *sums)
{
    memset(sums, 0, CHAIN_SAMPLES * sizeof *sums);
    for (size_t i = 0; i < matches->count; i++)
        pairs_add(sums, fit->turns[i], matches->of[i][fit->sources[i]], matches->sample_count);
}

VECTORIZED float chain_explained(const struct chain_matches *matches,
                                 const struct chain_correction *fit)
{
    struct cfloat sums[CHAIN_SAMPLES];

    sum_chains(matches, fit, sums);
    return pairs_energy(sums, matches->sample_count) / matches->most;
}

VECTORIZED void chain_fit_phases(const struct chain_matches *matches, struct chain_correction *fit)
{
    const struct chain_correction before = *fit;
    struct cfloat others[CHAIN_SAMPLES];

    for (size_t round = 0; round < PHASE_ROUNDS; round++) {
        for (size_t i = 0; i < matches->count; i++) {
            fit->turns[i] = (struct cfloat){0};
            sum_chains(matches, fit, others);
            fit->turns[i] = cfloat_direction(
                pairs_inner(matches->of[i][fit->sources[i]], others, matches->sample_count));
        }
    }
    pairs_multiply(fit->turns,
                   cfloat_direction(pairs_inner(fit->turns, before.turns, matches->count)),
                   fit->turns, matches->count);
}

static float mean_over_chains(const struct chain_matches *matches, const float *values)
{
    float sum = 0;

    for (size_t i = 0; i < matches->count; i++)
        sum += matches->wanted[i] * values[i];
    return sum / (floats_sum(matches->wanted, matches->count) + LEAST_ENERGY);
}

void chain_fit_gains(const struct chain_matches *matches, struct chain_correction *fit)
{
    for (size_t i = 0; i < matches->count; i++)
        fit->octaves[i] = (float)binary_log(((double)matches->wanted[i] + LEAST_ENERGY) /
                                            (matches->given[fit->sources[i]] + LEAST_ENERGY)) /
                          2;

    const float mean = mean_over_chains(matches, fit->octaves);
    for (size_t i = 0; i < matches->count; i++)
        fit->octaves[i] = clamped(fit->octaves[i] - mean, -MOST_OCTAVES, MOST_OCTAVES);
}

float chain_gain_distance(const struct chain_matches *matches, const struct chain_correction *a,
                          const struct chain_correction *b)
{
    float squares[MOST_CHAINS];

    for (size_t i = 0; i < matches->count; i++) {
        const float change = (float)LOG_OF_2 * (a->octaves[i] - b->octaves[i]);

        squares[i] = change * change;
    }
    return mean_over_chains(matches, squares);
}
