/* Between a layer's weights, by interval and subband, and its coefficients, by Doppler and tap. */
#include "baselines/etype2_sparse.h"

static float complex doppler_turn(const struct etype2 *codebook, size_t shift, size_t interval)
{
    return (float complex)codebook->interval_turns[shift * interval % codebook->interval_count];
}

/* A DFT across the subbands, without its scale. Conjugating before and after lets the table of
 * taps serve as it is. */
static void find_taps(const struct etype2 *codebook, const struct band *weights, struct band *taps)
{
    const struct nr_grid *grid = &codebook->grid;
    struct complex_quad factors[NR_MAX_SUBBANDS];

    for (size_t q = 0; q < grid->quad_count; q++) {
        const struct complex_quad four = quad_conj(weights->quads[q]);

        for (size_t i = 0; i < QUAD; i++)
            factors[q * QUAD + i] = quad_all(__builtin_complex(four.re[i], four.im[i]));
    }
    band_combine(factors, codebook->taps, grid->subband_count, grid->quad_count, taps);
    for (size_t q = 0; q < grid->quad_count; q++)
        taps->quads[q] = quad_conj(taps->quads[q]);
}

void etype2_transform(const struct etype2 *codebook, const struct etype2_weights *weights,
                      struct spectrum *spectrum)
{
    const size_t count = codebook->interval_count;
    const float scale = 1 / (float)(count * codebook->grid.subband_count);
    struct complex_quad factors[ETYPE2_MAX_INTERVALS] = {0};
    struct band folded;

    spectrum->shift = weights->shift;
    for (size_t doppler = 0; doppler < codebook->doppler_count; doppler++) {
        for (size_t interval = 0; interval < count; interval++)
            factors[interval] =
                quad_all(scale * conjf(doppler_turn(codebook, doppler * weights->shift, interval)));
        for (size_t row = 0; row < codebook->row_count; row++) {
            for (size_t q = 0; q < codebook->grid.quad_count; q++) {
                struct complex_quad sum = quad_all(0);

                for (size_t i = 0; i < count; i++)
                    sum = quad_sum(sum, quad_product(factors[i], weights->rows[i][row].quads[q]));
                folded.quads[q] = sum;
            }
            find_taps(codebook, &folded, &spectrum->rows[doppler * codebook->row_count + row]);
        }
    }
}

void etype2_expand(const struct etype2 *codebook, const struct sparse_layer *layer,
                   struct etype2_weights *weights)
{
    const size_t row_count = codebook->row_count;
    struct complex_quad turns[ETYPE2_MAX_INTERVALS];

    for (size_t interval = 0; interval < codebook->interval_count; interval++)
        turns[interval] = quad_all(doppler_turn(codebook, layer->shift, interval));
    for (size_t q = 0; q < codebook->grid.quad_count; q++) {
        struct complex_quad sums[ETYPE2_MAX_DOPPLERS * ETYPE2_MAX_ROWS] = {0};

        for (size_t i = 0; i < layer->count; i++) {
            const struct sparse_entry *entry = &layer->entries[i];
            const struct complex_quad tap = codebook->taps[entry->tap].quads[q];

            sums[entry->row] =
                quad_sum(sums[entry->row], quad_product(quad_all(entry->value), tap));
        }
        for (size_t interval = 0; interval < codebook->interval_count; interval++)
            for (size_t row = 0; row < row_count; row++)
                weights->rows[interval][row].quads[q] =
                    quad_sum(sums[row], quad_product(turns[interval], sums[row_count + row]));
    }
}
