/* From subcarriers to taps of delay, and back.
 *
 * There are more taps than subcarriers, so that a path between two of the DFT's own delays still
 * has a tap near it. A block is LANES adjacent taps, and an array of taps goes by block and then by
 * column, a column being one entry of each subcarrier. */
#ifndef NTCQ_CHANNEL_TAPS_H
#define NTCQ_CHANNEL_TAPS_H

#include "channel/cfloats.h"
#include "channel/pool.h"
#include "frame_shape.h"

struct tap_grid {
    size_t subcarrier_count, block_count;
    bool is_fft_order;
    struct cfloat *turns; /* exp(2 pi j k / the count of taps) */
    uint16_t *reversed;   /* each tap's number, with its bits in reverse */
    struct cfloats *work; /* for each tap */
};

void tap_grid_init(struct tap_grid *grid, size_t subcarrier_count, bool is_fft_order,
                   struct pool *pool);

/* Where a frame has subcarrier n, counted from the lowest frequency. */
static inline size_t tap_grid_place(const struct tap_grid *grid, size_t n)
{
    return place_in_band(n, grid->subcarrier_count, grid->is_fft_order);
}

/* It keeps the energy. */
void taps_from_subcarriers(const struct tap_grid *grid, const struct cfloat *frame, size_t width,
                           struct cfloats *taps);

/* The inverse. */
void taps_to_subcarriers(const struct tap_grid *grid, const struct cfloats *taps, size_t width,
                         struct cfloat *frame);

#endif
