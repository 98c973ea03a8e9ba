/* The rates that a linear MMSE receiver gets, in bit/s/Hz, at each point of a curve against SNR.
 * The SNR is the power of all layers together over the noise at one receive antenna. */
#ifndef MEASURES_MMSE_H
#define MEASURES_MMSE_H

#include "frame/frame.h"

#define RATE_POINTS  11          /* of a curve */
#define CHOSEN_POINT RATE_POINTS /* after those, the user's own SNR */
#define ALL_POINTS   (RATE_POINTS + 1)
#define MMSE_MAX_RX  64 /* where other users interfere */

static inline double rate_snr_db(size_t point)
{
    return 5 * (double)point - 10;
}

/* The points at which rates are wanted. */
struct snr_points {
    size_t first, end;
    const double *powers; /* for all points: the power sent over the noise, as a ratio */
};

/* A user's channel on one subcarrier. */
struct reception {
    const float complex *vectors; /* one for each receive antenna */
    size_t rx_count, antenna_count;
};

static inline struct reception reception_at(const struct frame *frame, size_t subcarrier)
{
    const size_t length = frame->shape.antenna_count;

    return (struct reception){frame->vectors + subcarrier * frame->rx_count * length,
                              frame->rx_count, length};
}

/* Adds the rate of a user who is served alone, for each rank from 1 to `layer_count`. The first so
 * many layers share the power equally. They lie one after another, each of unit norm, or zeros that
 * take no power. */
void mmse_add_ranks(struct reception reception, const float complex *layers, size_t layer_count,
                    struct snr_points points, double rates[][ALL_POINTS]);

/* The layers of all users that are sent on a subcarrier. They have unit norm and equal power. */
struct transmission {
    float complex *const *layers;
    size_t count;
    size_t own_first, own_count; /* these are the user's, and the others interfere */
};

void mmse_add_shared(struct reception reception, struct transmission sent, struct snr_points points,
                     double rates[ALL_POINTS]);

#endif
