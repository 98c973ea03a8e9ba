/* Rayleigh fading channels, and the gain of a beam on a channel. */
#ifndef SIM_CHANNEL_H
#define SIM_CHANNEL_H

#include <complex.h>
#include <stddef.h>

#include "ntcq.h"
#include "sim/random.h"

/* h[k] = eta h[k-1] + sqrt(1 - eta^2) g[k], with unit variance. An eta of 0 is i.i.d. */
struct channel {
    struct random random;
    size_t antenna_count;
    double eta;
    float complex frame[NTCQ_MAX_ANTENNAS];
};

void channel_init(struct channel *channel, size_t antenna_count, double eta, uint64_t seed);

/* The next frame, valid until the one after. */
const float complex *channel_next(struct channel *channel);

/* Jakes' correlation between frames, for metres a second, hertz and seconds. */
double channel_jakes_eta(double speed, double carrier, double interval);

/* J = |h^H f|^2 / (|h|^2 |f|^2), or 0 if either vector is zero. */
double channel_gain(const float complex *estimate, const float complex *beam, size_t antenna_count);

#endif
