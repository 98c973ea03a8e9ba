/* Spoils a channel's frames. Both jitters are uniform, and drawn anew for each frame. */
#include "sim/estimator.h"

#include "sim/complex_math.h"

enum { JITTER_STREAM = 1, NOISE_STREAM }; /* of the seed; the channels take stream 0 */

struct estimator estimator_seeded(struct estimator_config config, uint64_t seed)
{
    return (struct estimator){config, random_seeded(seed, JITTER_STREAM),
                              random_seeded(seed, NOISE_STREAM)};
}

/* A timing error turns each subband in step with its distance from the middle of the band. */
static void add_jitter(struct estimator *estimator, size_t subband_count, size_t width,
                       float complex *frame)
{
    const double phase =
        estimator->config.phase_jitter * (2 * random_uniform(&estimator->jitter) - 1);
    const double timing =
        estimator->config.timing_jitter * (2 * random_uniform(&estimator->jitter) - 1);

    for (size_t subband = 0; subband < subband_count; subband++, frame += width) {
        const double place = ((double)subband + 0.5) / (double)subband_count - 0.5;
        const double complex turn = turned_by(phase / 360 + timing * place);

        for (size_t i = 0; i < width; i++)
            frame[i] = (float complex)(turn * frame[i]);
    }
}

void estimator_spoil(struct estimator *estimator, struct frame_shape shape, size_t rx_count,
                     float complex *frame)
{
    const double deviation = sqrt(estimator->config.noise);

    if (estimator->config.phase_jitter > 0 || estimator->config.timing_jitter > 0)
        add_jitter(estimator, shape.subband_count, rx_count * shape.antenna_count, frame);
    for (size_t i = 0; deviation > 0 && i < rx_count * shape_weights(shape); i++)
        frame[i] += (float complex)(deviation * random_gaussian(&estimator->noise));
}
