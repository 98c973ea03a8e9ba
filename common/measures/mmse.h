/* The rates that a linear MMSE receiver gets, in bit/s/Hz, at each point of a curve against SNR.
 * The SNR is the power of all layers together over the noise at one receive antenna. */
#ifndef MEASURES_MMSE_H
#define MEASURES_MMSE_H

#include "frame/frame.h"

#define RATE_POINTS 11
#define MMSE_MAX_RX 64 /* where other users interfere */

static inline double rate_snr_db(size_t point)
{
    return 5 * (double)point - 10;
}

/* A user's channel on one subcarrier. */
struct reception {
    const float complex *vectors; /* one for each receive antenna */
    size_t rx_count, antenna_count;
    double snrs[RATE_POINTS]; /* as ratios, over the frame's mean power */
};

/* For a frame that is finite and not zero. Set `vectors` before each use. */
struct reception reception_of(const struct frame *frame);

/* Adds the rate of a user who is served alone, for each rank from 1 to `layer_count`. The first so
 * many layers share the power equally. They lie one after another, each of unit norm, or zeros that
 * take no power. */
void mmse_add_ranks(const struct reception *reception, const float complex *layers,
                    size_t layer_count, double rates[][RATE_POINTS]);

/* The layers of all users that are sent on a subcarrier. They have unit norm and equal power. */
struct transmission {
    const float complex *const *layers;
    size_t count;
    size_t own_count; /* the first so many are the user's, and the others interfere */
};

/* Adds the user's rate, from one point up to another. */
void mmse_add_shared(const struct reception *reception, struct transmission sent,
                     size_t first_point, size_t end_point, double rates[RATE_POINTS]);

#endif
