/* The sizes of each combination, a report's beams, and its length. */
#include "baselines/etype2.h"

#include <string.h>

#include "base/sizes.h"
#include "sim/complex_math.h"

#define WINDOWLESS_SUBBANDS 19 /* at most */

#define REFERENCE_BITS   4
#define COEFFICIENT_BITS (3 + 4) /* amplitude and phase */

/* By paramCombination, less 1. */
static const struct combination {
    size_t beam_count;
    double tap_shares[2]; /* p, at ranks 1 and 2, and at 3 and 4 */
    double density;       /* beta */
    size_t least_ports;
} combinations[] = {
    {2, {1. / 4, 1. / 8}, 1. / 4, 4}, {2, {1. / 4, 1. / 8}, 1. / 2, 4},
    {4, {1. / 4, 1. / 8}, 1. / 4, 8}, {4, {1. / 4, 1. / 8}, 1. / 2, 8},
    {4, {1. / 4, 1. / 4}, 3. / 4, 8}, {4, {1. / 2, 1. / 4}, 1. / 2, 8},
    {6, {1. / 4, 0}, 1. / 2, 32},     {6, {1. / 4, 0}, 3. / 4, 32},
};

static size_t share_of(size_t count, double share)
{
    return (size_t)ceil(share * (double)count);
}

/* K0 */
static size_t layer_limit(const struct combination *sizes, size_t subband_count)
{
    return share_of(2 * sizes->beam_count * share_of(subband_count, sizes->tap_shares[0]),
                    sizes->density);
}

struct baseline_fit etype2_check(const struct baseline_setup *setup, unsigned variant)
{
    const struct combination *combination = &combinations[variant - 1];
    const struct baseline_fit fit = nr_grid_check(setup);

    if (fit.refusal)
        return fit;
    if (setup->shape.antenna_count < combination->least_ports)
        return (struct baseline_fit){combination->least_ports == 8 ? "needs 8 antennas or more"
                                                                   : "needs 32 antennas"};
    if (combination->tap_shares[setup->shape.layer_count > 2] == 0)
        return (struct baseline_fit){"has only ranks 1 and 2"};
    return 2 * layer_limit(combination, setup->shape.subband_count) >= setup->shape.layer_count
               ? fit
               : (struct baseline_fit){"has too few coefficients for so many layers"};
}

void etype2_init(struct etype2 *codebook, const struct baseline_setup *setup, unsigned combination)
{
    const struct combination *sizes = &combinations[combination - 1];
    const size_t count = setup->shape.subband_count;
    const size_t most = layer_limit(sizes, count);

    nr_grid_init(&codebook->grid, setup);
    codebook->rank = setup->shape.layer_count;
    codebook->subband_count = count;
    codebook->beam_count = sizes->beam_count;
    codebook->tap_count = share_of(count, sizes->tap_shares[setup->shape.layer_count > 2]);
    codebook->most_in_layer = fewer(most, 2 * codebook->beam_count * codebook->tap_count);
    codebook->most_in_all = 2 * most;
    codebook->window = count > WINDOWLESS_SUBBANDS ? 2 * codebook->tap_count : 0;

    for (size_t tap = 0; tap < count; tap++)
        for (size_t subband = 0; subband < count; subband++)
            codebook->delays[tap][subband] = turned_by((double)(tap * subband) / (double)count);
    for (int i = 0; i < ETYPE2_PHASES; i++)
        codebook->phases[i] = turned_by((double)i / ETYPE2_PHASES);
    for (int i = 0; i <= ETYPE2_TOP_AMPLITUDE; i++)
        codebook->amplitudes[i] = exp2((i - ETYPE2_TOP_AMPLITUDE) / 2.0);
    for (int i = 0; i <= ETYPE2_TOP_REFERENCE; i++)
        codebook->references[i] = exp2((i - ETYPE2_TOP_REFERENCE) / 4.0);
}

const double complex *etype2_beam(const struct etype2 *codebook, size_t rotation, size_t number)
{
    const struct nr_grid *grid = &codebook->grid;
    const size_t n1 = number % grid->panel.n1;
    const size_t n2 = number / grid->panel.n1;

    return grid->beams[nr_beam(grid, NR_OVERSAMPLING * n1 + rotation / grid->o2,
                               grid->o2 * n2 + rotation % grid->o2)];
}

void etype2_clear(const struct etype2 *codebook, struct etype2_weights *weights)
{
    for (size_t row = 0; row < 2 * codebook->beam_count; row++)
        memset(weights->rows[row], 0, codebook->subband_count * sizeof(double complex));
}

void etype2_expand(const struct etype2 *codebook, const struct etype2_layer *layer,
                   struct etype2_weights *weights)
{
    etype2_clear(codebook, weights);
    for (size_t i = 0; i < layer->count; i++) {
        const struct etype2_coefficient *coefficient = &layer->coefficients[i];
        const double size =
            codebook->references[layer->references[coefficient->row / codebook->beam_count]] *
            codebook->amplitudes[coefficient->amplitude];

        add_scaled(weights->rows[coefficient->row], size * codebook->phases[coefficient->phase],
                   codebook->delays[coefficient->tap], codebook->subband_count);
    }
}

void etype2_decode(const struct etype2 *codebook, const struct etype2_report *report,
                   float complex *beams)
{
    const size_t count = codebook->grid.element_count;
    struct etype2_weights weights;

    for (size_t layer = 0; layer < codebook->rank; layer++) {
        etype2_expand(codebook, &report->layers[layer], &weights);
        for (size_t subband = 0; subband < codebook->subband_count; subband++) {
            struct nr_vector vector = {0};

            for (size_t row = 0; row < 2 * codebook->beam_count; row++)
                add_scaled(vector.halves[row / codebook->beam_count], weights.rows[row][subband],
                           etype2_beam(codebook, report->rotation,
                                       report->beams[row % codebook->beam_count]),
                           count);
            nr_vector_write(&codebook->grid, &vector,
                            beams + (subband * codebook->rank + layer) * 2 * count);
        }
    }
}

/* The bits that name k of n things. Pascal's triangle keeps the count exact, for n up to 64. */
static unsigned subset_bits(size_t n, size_t k)
{
    uint64_t row[NR_MAX_SUBBANDS + 1] = {1};

    for (size_t i = 1; i <= n; i++)
        for (size_t j = fewer(i, k); j > 0; j--)
            row[j] += row[j - 1];
    return nr_field_bits(row[k]);
}

unsigned etype2_bits(const struct etype2 *codebook, const struct etype2_report *report)
{
    const size_t row_count = 2 * codebook->beam_count;
    const size_t choice_count = codebook->window ? codebook->window : codebook->subband_count;
    size_t bits = nr_field_bits(NR_OVERSAMPLING * codebook->grid.o2) +              /* i11 */
                  subset_bits(codebook->grid.element_count, codebook->beam_count) + /* i12 */
                  nr_field_bits(codebook->window);                                  /* i15 */

    for (size_t layer = 0; layer < codebook->rank; layer++) {
        const size_t count = report->layers[layer].count;

        bits += subset_bits(choice_count - 1, codebook->tap_count - 1) + /* i16 */
                row_count * codebook->tap_count +                        /* i17 */
                nr_field_bits(codebook->rank == 1 ? count : row_count) + /* i18 */
                REFERENCE_BITS +                                         /* i23 */
                COEFFICIENT_BITS * (count - 1);                          /* i24 and i25 */
    }
    return (unsigned)bits;
}
