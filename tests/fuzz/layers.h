/* What must hold of a decoder's beam, whatever bits it was given. */
#ifndef TESTS_FUZZ_LAYERS_H
#define TESTS_FUZZ_LAYERS_H

#include <math.h>

#include "fuzz.h"
#include "sim/channel.h"
#include "timeline/forecasts.h"

/* The strengths fall and add up to 1. Layers are orthonormal, or zeros if they have no strength. */
static inline void require_sound_layers(struct frame_shape shape, const ntcq_complex *beam,
                                        const float *strengths)
{
    const size_t length = shape.antenna_count;
    double sum = 0;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        require(strengths[layer] >= 0 && (layer == 0 || strengths[layer] <= strengths[layer - 1]));
        sum += strengths[layer];
    }
    require(fabs(sum - 1) < 1e-5);

    for (size_t i = 0; i < shape.subband_count * shape.layer_count; i++, beam += length) {
        const size_t layer = i % shape.layer_count;
        const double energy = channel_energy(beam, length);

        require(strengths[layer] > 0 ? fabs(energy - 1) < 1e-5 : energy == 0);
        for (size_t back = 1; back <= layer; back++)
            require(channel_gain(beam - back * length, beam, length) < 1e-8);
    }
}

/* So must each forecast be, and a blend of any two. */
static inline void require_sound_forecasts(struct frame_shape shape, struct forecasts forecasts,
                                           const float *strengths)
{
    static ntcq_complex blend[65536];

    for (unsigned i = 0; i < forecasts.count; i++) {
        require_sound_layers(shape, forecasts.beams + i * shape_weights(shape), strengths);
        if (i > 0) {
            blend_forecasts(shape, forecasts.beams, forecasts.count, (i - 0.1) / forecasts.count,
                            blend);
            require_sound_layers(shape, blend, strengths);
        }
    }
}

#endif
