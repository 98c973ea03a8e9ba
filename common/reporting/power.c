/* Sums what a subband's beam delivers to each of its vectors. */
#include "reporting/power.h"

#include "sim/channel.h"

/* A reduced vector's energy is the largest eigenvalue of the mean of h h^H. */
struct subband_power power_in_subband(const struct source *source, size_t subband,
                                      const float complex *beams)
{
    const size_t length = source->shape.antenna_count;
    const size_t count = source_subcarriers_in(source, subband) * source->rx_count;
    const float complex *vector =
        source->vectors + subband * source->group * source->rx_count * length;
    struct subband_power power = {.best = (double)count *
                                          channel_energy(source->frame + subband * length, length)};

    for (size_t i = 0; i < count; i++, vector += length)
        power.delivered +=
            channel_gain(vector, beams + subband * length, length) * channel_energy(vector, length);
    return power;
}
