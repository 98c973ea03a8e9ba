/* A zero-padded DFT in two steps. Tap LANES b + l of subcarrier n has the phase n l / tap_count
 * plus n b / block_count, in turns. The first part is a product for each lane, and the second a
 * radix-2 FFT across the blocks, in which the lanes and the columns run side by side. */
#include "channel/taps.h"

#define OVERSAMPLING 1.2F /* at least */

void tap_grid_init(struct tap_grid *grid, size_t subcarrier_count, bool is_fft_order,
                   struct pool *pool)
{
    unsigned block_count = 1;

    while ((float)(block_count * LANES) < OVERSAMPLING * (float)subcarrier_count)
        block_count *= 2;
    *grid = (struct tap_grid){
        subcarrier_count,
        block_count,
        is_fft_order,
        pool_take(pool, subcarrier_count, sizeof *grid->lane_turns),
        pool_take(pool, block_count, sizeof *grid->block_turns),
    };
    if (pool->has_failed)
        return;

    const unsigned tap_count = block_count * LANES;
    for (unsigned n = 0; n < subcarrier_count; n++) {
        for (unsigned lane = 0; lane < LANES; lane++) {
            const struct phasor turn = turn_of(n * lane % tap_count, tap_count);

            grid->lane_turns[n].re[lane] = (float)(turn.re / sqrt(tap_count));
            grid->lane_turns[n].im[lane] = (float)(turn.im / sqrt(tap_count));
        }
    }
    for (unsigned k = 0; k < block_count; k++)
        grid->block_turns[k] = cfloat_of(turn_of(k, block_count));
}

size_t tap_grid_first_tap(const struct tap_grid *grid, size_t place)
{
    size_t block = 0;

    for (size_t bit = 1; bit < grid->block_count; bit *= 2)
        block = 2 * block + ((place & bit) != 0);
    return block * LANES;
}

/* One pass of the FFT, over pairs of blocks that lie `span` apart, or its adjoint. */
LANEWISE void butterflies(const struct tap_grid *grid, struct cfloats *taps, size_t width,
                          size_t span, bool is_adjoint)
{
    for (size_t block = 0; block < grid->block_count; block++) {
        if (block & span)
            continue;

        const struct cfloats turn =
            cfloats_all(grid->block_turns[block % span * (grid->block_count / (2 * span))]);
        struct cfloats *low = taps + block * width;
        struct cfloats *high = low + span * width;

        for (size_t i = 0; i < width; i++) {
            const struct cfloats other = is_adjoint ? cfloats_match(turn, high[i]) : high[i];
            const struct cfloats difference = cfloats_difference(low[i], other);

            low[i] = cfloats_sum(low[i], other);
            high[i] = is_adjoint ? difference : cfloats_product(turn, difference);
        }
    }
}

VECTORIZED void taps_from_subcarriers(const struct tap_grid *grid, const struct cfloat *frame,
                                      size_t width, struct cfloats *taps)
{
    memset(taps, 0, grid->block_count * width * sizeof *taps);
    for (size_t n = 0; n < grid->subcarrier_count; n++) {
        const struct cfloats turn = grid->lane_turns[n];
        const struct cfloat *entries = frame + tap_grid_place(grid, n) * width;
        struct cfloats *block = taps + n % grid->block_count * width;

        for (size_t i = 0; i < width; i++)
            block[i] = cfloats_sum(block[i], cfloats_product(turn, cfloats_all(entries[i])));
    }
    for (size_t span = grid->block_count / 2; span > 0; span /= 2)
        butterflies(grid, taps, width, span, false);
}

VECTORIZED void taps_to_subcarriers(const struct tap_grid *grid, struct cfloats *taps, size_t width,
                                    struct cfloat *frame)
{
    for (size_t span = 1; span < grid->block_count; span *= 2)
        butterflies(grid, taps, width, span, true);
    for (size_t n = 0; n < grid->subcarrier_count; n++) {
        const struct cfloats turn = grid->lane_turns[n];
        struct cfloat *entries = frame + tap_grid_place(grid, n) * width;
        const struct cfloats *block = taps + n % grid->block_count * width;

        for (size_t i = 0; i < width; i++)
            entries[i] = cfloats_total(cfloats_match(turn, block[i]));
    }
}
