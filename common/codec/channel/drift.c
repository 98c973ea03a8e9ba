/* Fits a line to the frames' mean delay. Fading moves that too, but only to and fro. */
#include "channel/drift.h"

#include "numeric/pairs.h"

#define LEAST_SUBCARRIERS 4
#define LAGS_IN_BAND      16
#define LEAST_FRAMES      6
#define MEMORY            128 /* frames */

/* The line is used if it accounts for this variance, which is that of a shift by about a sample,
 * and for so many times as much as it leaves. */
#define LEAST_TREND 0.08
#define LEAST_RATIO 6

/* How far the mean delay has moved since the last frame, if that is little. */
VECTORIZED static double find_shift(struct drift *drift, const struct tap_grid *grid, size_t width,
                                    const struct cfloat *frame)
{
    const size_t count = grid->subcarrier_count;
    const size_t lag = 1 + count / LAGS_IN_BAND;
    const struct phasor before = drift->last;
    struct cfloat sum = {0};

    for (size_t n = lag; n < count; n++)
        sum = cfloat_sum(sum, pairs_inner(frame + tap_grid_place(grid, n - lag) * width,
                                          frame + tap_grid_place(grid, n) * width, width));
    drift->last = phasor_direction((struct phasor){sum.re, sum.im});
    return phasor_match(before, drift->last).im / (4 * HALF_PI) * (double)count / (double)lag;
}

void drift_follow(struct drift *drift, const struct tap_grid *grid, size_t width,
                  const struct cfloat *frame, double steps)
{
    if (grid->subcarrier_count < LEAST_SUBCARRIERS)
        return;
    drift->count += drift->count < MEMORY;

    const double weight = 1.0 / drift->count;
    const double time = drift->time - steps;
    const double shift = drift->shift - find_shift(drift, grid, width, frame) - drift->rate * steps;
    drift->time = (1 - weight) * time;
    drift->shift = snapped((float)((1 - weight) * shift));
    drift->time_spread = (1 - weight) * (drift->time_spread + weight * time * time);
    drift->shift_spread =
        (1 - weight) * (drift->shift_spread + weight * shift * shift) + LEAST_ENERGY;
    drift->joint_spread =
        snapped((float)((1 - weight) * (drift->joint_spread + weight * time * shift)));
    if (drift->count < LEAST_FRAMES)
        return;

    const double rate = drift->joint_spread / drift->time_spread;
    const double trend = rate * drift->joint_spread;
    drift->rate = trend > fmax(LEAST_TREND, LEAST_RATIO * (drift->shift_spread - trend)) ? rate : 0;
}
