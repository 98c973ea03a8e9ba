/* Chooses the phase and gain of each subband in each interval. */
#include "baselines/etype2_weights.h"

#include "sim/complex_math.h"

#define CENTRING_ROUNDS 3

#define ENERGY_FLOOR 1e-9F /* well above what rounding leaves of weights that cancel */
#define FACTOR_FLOOR 1e-30F

/* a^H b, between the rows of two intervals. Here and below, `q` names a quad of subbands. */
static inline struct complex_quad match_of(const struct etype2 *codebook, const struct band *a,
                                           const struct band *b, size_t q)
{
    struct complex_quad sum = quad_all(0);

    for (size_t row = 0; row < codebook->row_count; row++)
        sum = quad_sum(sum, quad_product(quad_conj(a[row].quads[q]), b[row].quads[q]));
    return sum;
}

static inline void turn_quad(const struct etype2 *codebook, const struct band *rows, size_t q,
                             struct complex_quad turn, struct band *turned)
{
    for (size_t row = 0; row < codebook->row_count; row++)
        turned[row].quads[q] = quad_product(turn, rows[row].quads[q]);
}

void etype2_turn(const struct etype2 *codebook, const struct etype2_weights *weights,
                 const struct band *turns, struct etype2_weights *turned)
{
    for (size_t interval = 0; interval < codebook->interval_count; interval++)
        for (size_t q = 0; q < codebook->grid.quad_count; q++)
            turn_quad(codebook, weights->rows[interval], q, turns->quads[q],
                      turned->rows[interval]);
}

static void align_to_strongest_row(const struct etype2 *codebook,
                                   const struct etype2_weights *target,
                                   struct etype2_weights *aligned)
{
    size_t strongest = 0;
    float most = 0;

    for (size_t row = 0; row < codebook->row_count; row++) {
        float energy = 0;

        for (size_t interval = 0; interval < codebook->interval_count; interval++)
            energy += band_energy(&target->rows[interval][row], codebook->grid.quad_count);
        strongest = energy > most ? row : strongest;
        most = energy > most ? energy : most;
    }
    for (size_t interval = 0; interval < codebook->interval_count; interval++) {
        const struct band *rows = target->rows[interval];

        for (size_t q = 0; q < codebook->grid.quad_count; q++)
            turn_quad(codebook, rows, q, quad_conj(quad_phase(rows[strongest].quads[q])),
                      aligned->rows[interval]);
    }
}

/* Turns each subband toward the one before. The intervals from `first` up to `end` turn as one. */
static void chain_subbands(const struct etype2 *codebook, const struct etype2_weights *weights,
                           size_t first, size_t end, struct etype2_weights *aligned)
{
    struct band turns = {0};
    double complex turn = 1;

    band_set(&turns, 0, turn);
    for (size_t subband = 1; subband < codebook->grid.subband_count; subband++) {
        double complex match = 0;

        for (size_t interval = first; interval < end; interval++)
            for (size_t row = 0; row < codebook->row_count; row++)
                match += product_of(conjf(band_get(&weights->rows[interval][row], subband)),
                                    band_get(&weights->rows[interval][row], subband - 1));
        turn = product_of(turn, phase_of(match));
        band_set(&turns, subband, turn);
    }
    for (size_t interval = first; interval < end; interval++)
        for (size_t q = 0; q < codebook->grid.quad_count; q++)
            turn_quad(codebook, weights->rows[interval], q, turns.quads[q],
                      aligned->rows[interval]);
}

/* Turns a whole interval toward the one before. */
static void chain_interval(const struct etype2 *codebook, const struct band *before,
                           struct band *rows)
{
    struct complex_quad match = quad_all(0);

    for (size_t q = 0; q < codebook->grid.quad_count; q++)
        match = quad_sum(match, match_of(codebook, rows, before, q));

    const struct complex_quad turn =
        quad_phase(quad_all(__builtin_complex(quad_total(match.re), quad_total(match.im))));
    for (size_t q = 0; q < codebook->grid.quad_count; q++)
        turn_quad(codebook, rows, q, turn, rows);
}

/* In each subband, turns every interval toward the sum of them all. */
static void centre_intervals(const struct etype2 *codebook, const struct etype2_weights *weights,
                             struct etype2_weights *aligned)
{
    struct band sums[ETYPE2_MAX_ROWS] = {0};

    for (size_t q = 0; q < codebook->grid.quad_count; q++) {
        for (size_t interval = 0; interval < codebook->interval_count; interval++)
            for (size_t row = 0; row < codebook->row_count; row++)
                sums[row].quads[q] =
                    quad_sum(sums[row].quads[q], weights->rows[interval][row].quads[q]);
        for (size_t interval = 0; interval < codebook->interval_count; interval++)
            turn_quad(codebook, weights->rows[interval], q,
                      quad_phase(match_of(codebook, weights->rows[interval], sums, q)),
                      aligned->rows[interval]);
    }
}

void etype2_align(const struct etype2 *codebook, const struct etype2_weights *target,
                  enum etype2_alignment alignment, struct etype2_weights *aligned)
{
    switch (alignment) {
    case ALIGN_TO_STRONGEST_ROW:
        align_to_strongest_row(codebook, target, aligned);
        break;
    case ALIGN_SUBBANDS_FIRST:
        for (size_t interval = 0; interval < codebook->interval_count; interval++)
            chain_subbands(codebook, target, interval, interval + 1, aligned);
        for (size_t interval = 1; interval < codebook->interval_count; interval++)
            chain_interval(codebook, aligned->rows[interval - 1], aligned->rows[interval]);
        break;
    case ALIGN_INTERVALS_FIRST:
        for (size_t round = 0; round < CENTRING_ROUNDS; round++)
            centre_intervals(codebook, round == 0 ? target : aligned, aligned);
        chain_subbands(codebook, aligned, 0, codebook->interval_count, aligned);
        break;
    }
}

/* Returns c^H w / |w|^2 for the target c and the rebuilt weights w, and adds J to the score. */
static inline struct complex_quad fit_quad(const struct etype2 *codebook, const struct band *target,
                                           const struct band *rebuilt, size_t q, quad *score)
{
    quad energy = quad_all(ENERGY_FLOOR).re;

    for (size_t row = 0; row < codebook->row_count; row++)
        energy += quad_power(rebuilt[row].quads[q]);

    const struct complex_quad factor =
        quad_scaled(match_of(codebook, target, rebuilt, q), 1 / energy);
    *score += quad_power(factor) * energy;
    return factor;
}

float etype2_refit_phases(const struct etype2 *codebook, const struct etype2_weights *target,
                          struct etype2_weights *weights)
{
    quad score = {0};

    for (size_t interval = 0; interval < codebook->interval_count; interval++) {
        const struct band *wanted = target->rows[interval];
        struct band *rows = weights->rows[interval];

        for (size_t q = 0; q < codebook->grid.quad_count; q++)
            turn_quad(codebook, wanted, q, quad_phase(fit_quad(codebook, wanted, rows, q, &score)),
                      rows);
    }
    return quad_total(score);
}

float etype2_refit_gains(const struct etype2 *codebook, const struct etype2_weights *target,
                         struct etype2_weights *weights)
{
    const size_t interval_count = codebook->interval_count;
    const size_t quad_count = codebook->grid.quad_count;
    struct band factors[ETYPE2_MAX_INTERVALS];
    quad largest = quad_all(FACTOR_FLOOR).re;
    quad score = {0};

    for (size_t interval = 0; interval < interval_count; interval++) {
        for (size_t q = 0; q < quad_count; q++) {
            factors[interval].quads[q] =
                fit_quad(codebook, target->rows[interval], weights->rows[interval], q, &score);
            largest = quad_max(largest, quad_power(factors[interval].quads[q]));
        }
    }

    const quad step = quad_all(1 / quad_greatest(largest)).re;
    for (size_t interval = 0; interval < interval_count; interval++) {
        for (size_t q = 0; q < quad_count; q++) {
            const struct complex_quad pull = quad_scaled(factors[interval].quads[q], step);
            const quad kept = 1 - quad_power(factors[interval].quads[q]) * step;

            for (size_t row = 0; row < codebook->row_count; row++) {
                struct complex_quad *weight = &weights->rows[interval][row].quads[q];

                *weight = quad_sum(quad_scaled(*weight, kept),
                                   quad_product(pull, target->rows[interval][row].quads[q]));
            }
        }
    }
    return quad_total(score);
}
