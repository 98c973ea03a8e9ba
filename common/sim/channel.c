/* The channels of the paper's sections V-A to V-C. */
#include "sim/channel.h"

#include <math.h>

#include "sim/complex_math.h"

void channel_init(struct channel *channel, size_t antenna_count, double eta, uint64_t seed)
{
    *channel = (struct channel){random_seeded(seed, 0), antenna_count, eta, .eigenvalue = 1};
    for (size_t i = 0; i < antenna_count; i++)
        channel->white[i] = (float complex)random_gaussian(&channel->random);
}

void channel_set_dominant(struct channel *channel, double eigenvalue)
{
    double sum = 0;

    channel->eigenvalue = eigenvalue;
    for (size_t i = 0; i < channel->antenna_count; i++) {
        channel->eigenvector[i] = random_gaussian(&channel->random);
        sum += power_of(channel->eigenvector[i]);
    }
    for (size_t i = 0; i < channel->antenna_count; i++)
        channel->eigenvector[i] /= sqrt(sum);
}

/* They make the trace of R the number of antennas. */
static double other_eigenvalues(const struct channel *channel)
{
    return ((double)channel->antenna_count - channel->eigenvalue) /
           (double)(channel->antenna_count - 1);
}

double complex channel_covariance(const struct channel *channel, size_t row, size_t column)
{
    double others = other_eigenvalues(channel);

    return (row == column ? others : 0) +
           (channel->eigenvalue - others) *
               (channel->eigenvector[row] * conj(channel->eigenvector[column]));
}

const float complex *channel_next(struct channel *channel)
{
    const double innovation = sqrt(1 - channel->eta * channel->eta);
    const double others = sqrt(other_eigenvalues(channel));
    double complex along = 0;

    for (size_t i = 0; i < channel->antenna_count; i++) {
        channel->white[i] = (float complex)(channel->eta * channel->white[i] +
                                            innovation * random_gaussian(&channel->random));
        along += conj(channel->eigenvector[i]) * channel->white[i];
    }
    along *= sqrt(channel->eigenvalue) - others;
    for (size_t i = 0; i < channel->antenna_count; i++)
        channel->frame[i] =
            (float complex)(others * channel->white[i] + along * channel->eigenvector[i]);
    return channel->frame;
}

double channel_jakes_eta(double speed, double carrier, double interval)
{
    double doppler = speed * carrier / SPEED_OF_LIGHT;

    return j0(2 * M_PI * doppler * interval);
}

double channel_energy(const float complex *frame, size_t antenna_count)
{
    double sum = 0;

    for (size_t i = 0; i < antenna_count; i++)
        sum += power_of(frame[i]);
    return sum;
}

/* One loop, so that its sums do not wait for each other. */
double channel_gain(const float complex *estimate, const float complex *beam, size_t antenna_count)
{
    typedef double pair __attribute__((vector_size(2 * sizeof(double))));
    pair straight = {0};
    pair crossed = {0};
    pair estimates = {0};
    pair beams = {0};

    for (size_t i = 0; i < antenna_count; i++) {
        const pair h = {crealf(estimate[i]), cimagf(estimate[i])};
        const pair f = {crealf(beam[i]), cimagf(beam[i])};

        straight += h * f;
        crossed += h * (pair){f[1], f[0]};
        estimates += h * h;
        beams += f * f;
    }

    const double match = power_of(straight[0] + straight[1] + I * (crossed[0] - crossed[1]));
    return match == 0 ? 0 : match / ((estimates[0] + estimates[1]) * (beams[0] + beams[1]));
}
