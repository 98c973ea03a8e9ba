/* Rayleigh fading channels, and the gain of a beam on a channel. */
#ifndef SIM_CHANNEL_H
#define SIM_CHANNEL_H

#include <complex.h>
#include <stddef.h>

#include "ntcq.h"
#include "sim/random.h"

#define SPEED_OF_LIGHT 299792458.0

/* w[k] = eta w[k-1] + sqrt(1 - eta^2) g[k], with unit variance, and h[k] = R^(1/2) w[k]. R has one
 * dominant eigenvalue, and the others are equal. An eta of 0 and an eigenvalue of 1 are i.i.d. */
struct channel {
    struct random random;
    size_t antenna_count;
    double eta;
    double eigenvalue;
    double complex eigenvector[NTCQ_MAX_ANTENNAS];
    float complex white[NTCQ_MAX_ANTENNAS];
    float complex frame[NTCQ_MAX_ANTENNAS];
};

void channel_init(struct channel *channel, size_t antenna_count, double eta, uint64_t seed);

/* Sets the dominant eigenvalue, from 1 to antenna_count, and draws its direction. */
void channel_set_dominant(struct channel *channel, double eigenvalue);

/* An entry of R. */
double complex channel_covariance(const struct channel *channel, size_t row, size_t column);

/* The next frame, valid until the one after. */
const float complex *channel_next(struct channel *channel);

/* Jakes' correlation between frames, for metres a second, hertz and seconds. */
double channel_jakes_eta(double speed, double carrier, double interval);

/* |h|^2. A frame is usable if this is finite and not 0. */
double channel_energy(const float complex *frame, size_t antenna_count);

/* J = |h^H f|^2 / (|h|^2 |f|^2), or 0 if either vector is zero. */
double channel_gain(const float complex *estimate, const float complex *beam, size_t antenna_count);

#endif
