/* Sums what a subband's beams deliver to each of its vectors. */
#include "measures/power.h"

#include "sim/channel.h"

/* A reduced layer's energy is an eigenvalue of the mean of h h^H. Vectors that are not reduced are
 * no more than the layers, so the best beams take up all their energy. */
struct subband_power power_in_subband(const struct frame *frame, size_t subband,
                                      const float complex *beams)
{
    const size_t length = frame->shape.antenna_count;
    const size_t width = frame->shape.layer_count * length;
    const size_t count = frame_subcarriers_in(frame, subband) * frame->rx_count;
    const float complex *vector =
        frame->vectors + subband * frame->group * frame->rx_count * length;
    const double energy = channel_energy(frame->layers + subband * width, width);
    struct subband_power power = {.best = frame->reducer ? (double)count * energy : energy};

    for (size_t i = 0; i < count; i++, vector += length) {
        double gain = 0;

        for (size_t first = 0; first < width; first += length)
            gain += channel_gain(vector, beams + subband * width + first, length);
        power.delivered += gain * channel_energy(vector, length);
    }
    return power;
}
