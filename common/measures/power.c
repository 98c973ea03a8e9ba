/* Sums what a subband's beams deliver to each of its vectors. */
#include "measures/power.h"

#include "ntcq_private.h"
#include "sim/channel.h"
#include "sim/complex_math.h"

#define BATCH 64 /* vectors */

void scale_to_unit(const float complex *beam, size_t length, float complex *unit)
{
    const double energy = channel_energy(beam, length);
    const double scale = energy > 0 ? 1 / sqrt(energy) : 0;

    for (size_t i = 0; i < 2 * length; i++)
        ((float *)unit)[i] = (float)(scale * ((const float *)beam)[i]);
}

/* The beam is scaled first, so that single precision holds its responses. */
static double power_through(const float complex *vectors, size_t count, const float complex *beam,
                            size_t length)
{
    float complex unit[NTCQ_MAX_ANTENNAS];
    float complex responses[BATCH];
    double power = 0;

    scale_to_unit(beam, length, unit);
    for (size_t first = 0; first < count; first += BATCH) {
        find_responses(vectors + first * length, fewer(count - first, BATCH), unit, length,
                       responses);
        power += channel_energy(responses, fewer(count - first, BATCH));
    }
    return power;
}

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

    for (size_t first = 0; first < width; first += length)
        power.delivered += power_through(vector, count, beams + subband * width + first, length);
    return power;
}

struct mean power_of_entries(const struct frame *frame)
{
    const double energy = channel_energy(frame->vectors, frame_entry_count(frame));

    return isnormal(energy) ? (struct mean){energy, (double)frame_entry_count(frame)}
                            : (struct mean){0};
}
