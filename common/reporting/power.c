/* Sums what a subband's beams deliver to each of its vectors. */
#include "reporting/power.h"

#include "sim/channel.h"

/* A reduced layer's energy is an eigenvalue of the mean of h h^H. Vectors that are not reduced are
 * no more than the layers, so the best beams take up all their energy. */
struct subband_power power_in_subband(const struct source *source, size_t subband,
                                      const float complex *beams)
{
    const size_t length = source->shape.antenna_count;
    const size_t width = source->shape.layer_count * length;
    const size_t count = source_subcarriers_in(source, subband) * source->rx_count;
    const float complex *vector =
        source->vectors + subband * source->group * source->rx_count * length;
    const double energy = channel_energy(source->frame + subband * width, width);
    struct subband_power power = {.best = source->reducer ? (double)count * energy : energy};

    for (size_t i = 0; i < count; i++, vector += length) {
        double gain = 0;

        for (size_t first = 0; first < width; first += length)
            gain += channel_gain(vector, beams + subband * width + first, length);
        power.delivered += gain * channel_energy(vector, length);
    }
    return power;
}
