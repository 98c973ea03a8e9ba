/* The sizes of each combination, a report's beams, and its length. */
#include "baselines/etype2.h"

#include "base/sizes.h"
#include "sim/complex_math.h"

#define WINDOWLESS_SUBBANDS 19 /* at most */

/* With R = 2. A band has 19 subbands only if it cuts those at its edges, and then at least one of
 * those two is too narrow to be halved. */
#define STANDARD_PRECODERS 37

#define REFERENCE_BITS   4
#define COEFFICIENT_BITS (3 + 4) /* amplitude and phase */

/* By variant, less 1. */
static const struct combination {
    size_t beam_count;
    double tap_shares[2]; /* p, at ranks 1 and 2, and at 3 and 4 */
    double density;       /* beta */
    size_t least_ports;
} combinations[] = {
    /* Release 16 */
    {2, {1. / 4, 1. / 8}, 1. / 4, 4},
    {2, {1. / 4, 1. / 8}, 1. / 2, 4},
    {4, {1. / 4, 1. / 8}, 1. / 4, 8},
    {4, {1. / 4, 1. / 8}, 1. / 2, 8},
    {4, {1. / 4, 1. / 4}, 3. / 4, 8},
    {4, {1. / 2, 1. / 4}, 1. / 2, 8},
    {6, {1. / 4, 0}, 1. / 2, 32},
    {6, {1. / 4, 0}, 3. / 4, 32},
    /* Release 18 */
    {2, {1. / 8, 1. / 16}, 1. / 4, 4},
    {2, {1. / 4, 1. / 8}, 1. / 2, 4},
    {4, {1. / 4, 1. / 8}, 1. / 4, 8},
    {4, {1. / 4, 1. / 4}, 1. / 4, 8},
    {4, {1. / 4, 1. / 4}, 1. / 2, 8},
    {4, {1. / 4, 1. / 4}, 3. / 4, 8},
    {4, {1. / 2, 1. / 4}, 1. / 2, 8},
    {6, {1. / 4, 0}, 1. / 2, 32},
    {6, {1. / 4, 0}, 3. / 4, 32},
};

static size_t share_of(size_t count, double share)
{
    return (size_t)ceil(share * (double)count);
}

static size_t intervals_of(const struct baseline_setup *setup, unsigned variant)
{
    return variant >= ETYPE2_DOPPLER(1) ? setup->interval_count : 1;
}

/* R. A frame with more subbands than the standard has is taken as two precoders to each of the
 * standard's subbands. The combinations of six beams do not allow that. */
static size_t precoders_per_subband(const struct combination *sizes, size_t subband_count)
{
    return subband_count > NR_STANDARD_SUBBANDS && sizes->beam_count < ETYPE2_MAX_BEAMS ? 2 : 1;
}

/* M */
static size_t taps_at_rank(const struct combination *sizes, size_t subband_count, size_t rank)
{
    return share_of(subband_count, sizes->tap_shares[rank > 2] /
                                       (double)precoders_per_subband(sizes, subband_count));
}

/* K0 */
static size_t layer_limit(const struct combination *sizes, size_t subband_count,
                          size_t interval_count)
{
    return share_of(2 * sizes->beam_count * taps_at_rank(sizes, subband_count, 1) *
                        fewer(interval_count, ETYPE2_MAX_DOPPLERS),
                    sizes->density);
}

static const char *refusal_of_sizes(const struct combination *sizes, struct frame_shape shape,
                                    size_t interval_count)
{
    if (interval_count > ETYPE2_MAX_INTERVALS || (interval_count & (interval_count - 1)) != 0)
        return "needs 1, 2, 4 or 8 intervals";
    if (shape.antenna_count < sizes->least_ports)
        return sizes->least_ports == 8 ? "needs 8 antennas or more" : "needs 32 antennas or more";
    if (sizes->tap_shares[shape.layer_count > 2] == 0)
        return "has only ranks 1 and 2";
    if (2 * layer_limit(sizes, shape.subband_count, interval_count) < shape.layer_count)
        return "has too few coefficients for so many layers";
    return NULL;
}

struct baseline_fit etype2_check(const struct baseline_setup *setup, unsigned variant)
{
    const struct combination *sizes = &combinations[variant - 1];
    const size_t interval_count = intervals_of(setup, variant);
    const struct baseline_fit fit = nr_grid_check(setup);

    if (interval_count == 0)
        return (struct baseline_fit){"it reports a prediction, and so needs --ahead"};

    const char *refusal =
        fit.refusal ? fit.refusal : refusal_of_sizes(sizes, setup->shape, interval_count);
    if (refusal)
        return (struct baseline_fit){refusal};
    if (precoders_per_subband(sizes, setup->shape.subband_count) == 1)
        return fit;
    return (struct baseline_fit){.caveat = setup->shape.subband_count > STANDARD_PRECODERS
                                               ? "stretched beyond the standard's 37 precoders"
                                               : NULL};
}

static void init_tables(struct etype2 *codebook)
{
    const size_t count = codebook->grid.subband_count;

    for (size_t i = 0; i < count; i++)
        codebook->subband_turns[i] = turned_by((double)i / (double)count);
    for (size_t tap = 0; tap < count; tap++) {
        codebook->taps[tap] = (struct band){0};
        for (size_t subband = 0; subband < count; subband++)
            band_set(&codebook->taps[tap], subband, codebook->subband_turns[tap * subband % count]);
    }
    for (size_t i = 0; i < codebook->interval_count; i++)
        codebook->interval_turns[i] = turned_by((double)i / (double)codebook->interval_count);
    for (int i = 0; i < ETYPE2_PHASES; i++)
        codebook->phases[i] = turned_by((double)i / ETYPE2_PHASES);
    for (int i = 0; i <= ETYPE2_TOP_AMPLITUDE; i++)
        codebook->amplitudes[i] = exp2((i - ETYPE2_TOP_AMPLITUDE) / 2.0);
    for (int i = 0; i <= ETYPE2_TOP_REFERENCE; i++)
        codebook->references[i] = exp2((i - ETYPE2_TOP_REFERENCE) / 4.0);
}

void etype2_init(struct etype2 *codebook, const struct baseline_setup *setup, unsigned variant)
{
    const struct combination *sizes = &combinations[variant - 1];
    const size_t count = setup->shape.subband_count;
    const size_t most = layer_limit(sizes, count, intervals_of(setup, variant));

    nr_grid_init(&codebook->grid, setup);
    codebook->rank = setup->shape.layer_count;
    codebook->interval_count = intervals_of(setup, variant);
    codebook->doppler_count = fewer(codebook->interval_count, ETYPE2_MAX_DOPPLERS);
    codebook->beam_count = sizes->beam_count;
    codebook->row_count = 2 * sizes->beam_count;
    codebook->tap_count = taps_at_rank(sizes, count, codebook->rank);
    codebook->most_in_layer =
        fewer(most, codebook->doppler_count * codebook->row_count * codebook->tap_count);
    codebook->most_in_all = 2 * most;
    codebook->window = count > WINDOWLESS_SUBBANDS ? 2 * codebook->tap_count : 0;
    init_tables(codebook);
}

size_t etype2_beam(const struct etype2 *codebook, size_t rotation, size_t number)
{
    const struct nr_grid *grid = &codebook->grid;
    const size_t n1 = number % grid->panel.n1;
    const size_t n2 = number / grid->panel.n1;

    return nr_beam_number(grid, NR_OVERSAMPLING * n1 + rotation / grid->o2,
                          grid->o2 * n2 + rotation % grid->o2);
}

double complex etype2_value(const struct etype2 *codebook, const struct etype2_layer *layer,
                            size_t index)
{
    const struct etype2_coefficient *one = &layer->coefficients[index];

    return codebook->references[layer->references[etype2_polarization(codebook, one->row)]] *
           codebook->amplitudes[one->amplitude] * codebook->phases[one->phase];
}

/* `beams` is the layer's place in the first subband of the first interval. */
static void decode_layer(const struct etype2 *codebook, const struct nr_beam *chosen,
                         const struct etype2_layer *layer, float complex *beams)
{
    const struct nr_grid *grid = &codebook->grid;
    const size_t subband_size = codebook->rank * 2 * grid->element_count;

    for (size_t subband = 0; subband < grid->subband_count; subband++) {
        double complex sums[ETYPE2_MAX_DOPPLERS * ETYPE2_MAX_ROWS] = {0};

        for (size_t i = 0; i < layer->count; i++)
            sums[layer->coefficients[i].row] += product_of(
                etype2_value(codebook, layer, i),
                codebook
                    ->subband_turns[layer->coefficients[i].tap * subband % grid->subband_count]);
        for (size_t interval = 0; interval < codebook->interval_count; interval++) {
            const double complex turn =
                codebook->interval_turns[layer->shift * interval % codebook->interval_count];
            double complex weights[ETYPE2_MAX_ROWS];

            for (size_t row = 0; row < codebook->row_count; row++)
                weights[row] = sums[row] + product_of(turn, sums[codebook->row_count + row]);
            nr_write_sum(grid, chosen, codebook->beam_count, weights,
                         beams + (interval * grid->subband_count + subband) * subband_size);
        }
    }
}

void etype2_decode(const struct etype2 *codebook, const struct etype2_report *report,
                   float complex *beams)
{
    struct nr_beam chosen[ETYPE2_MAX_BEAMS];

    for (size_t i = 0; i < codebook->beam_count; i++)
        nr_beam_init(&codebook->grid, etype2_beam(codebook, report->rotation, report->beams[i]),
                     &chosen[i]);
    for (size_t layer = 0; layer < codebook->rank; layer++)
        decode_layer(codebook, chosen, &report->layers[layer],
                     beams + layer * 2 * codebook->grid.element_count);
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
    const size_t row_count = codebook->doppler_count * codebook->row_count;
    const size_t choice_count = codebook->window ? codebook->window : codebook->grid.subband_count;
    size_t bits = nr_field_bits(NR_OVERSAMPLING * codebook->grid.o2) +              /* i11 */
                  subset_bits(codebook->grid.element_count, codebook->beam_count) + /* i12 */
                  nr_field_bits(codebook->window);                                  /* i15 */

    for (size_t layer = 0; layer < codebook->rank; layer++) {
        const size_t count = report->layers[layer].count;

        bits += subset_bits(choice_count - 1, codebook->tap_count - 1) + /* i16 */
                row_count * codebook->tap_count +                        /* i17 */
                nr_field_bits(codebook->rank == 1 ? count : row_count) + /* i18 */
                nr_field_bits(codebook->interval_count - 1) +            /* i1,10 */
                REFERENCE_BITS +                                         /* i23 */
                COEFFICIENT_BITS * (count - 1);                          /* i24 and i25 */
    }
    return (unsigned)bits;
}
