/* The Gauss-Markov channel of the paper's sections IV-A and V-B. */
#include "sim/channel.h"

#include <math.h>

#define SPEED_OF_LIGHT 299792458.0

void channel_init(struct channel *channel, size_t antenna_count, double eta, uint64_t seed)
{
    channel->random = random_seeded(seed, 0);
    channel->antenna_count = antenna_count;
    channel->eta = eta;
    for (size_t i = 0; i < antenna_count; i++)
        channel->frame[i] = (float complex)random_gaussian(&channel->random);
}

const float complex *channel_next(struct channel *channel)
{
    double innovation = sqrt(1 - channel->eta * channel->eta);

    for (size_t i = 0; i < channel->antenna_count; i++)
        channel->frame[i] = (float complex)(channel->eta * channel->frame[i] +
                                            innovation * random_gaussian(&channel->random));
    return channel->frame;
}

double channel_jakes_eta(double speed, double carrier, double interval)
{
    double doppler = speed * carrier / SPEED_OF_LIGHT;

    return j0(2 * M_PI * doppler * interval);
}

static double energy(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

double channel_gain(const float complex *estimate, const float complex *beam, size_t antenna_count)
{
    double complex match = 0;
    double estimate_energy = 0;
    double beam_energy = 0;

    for (size_t i = 0; i < antenna_count; i++) {
        match += conj(estimate[i]) * beam[i];
        estimate_energy += energy(estimate[i]);
        beam_energy += energy(beam[i]);
    }
    return energy(match) > 0 ? energy(match) / (estimate_energy * beam_energy) : 0;
}
