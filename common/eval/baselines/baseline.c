/* What all baselines do alike. */
#include "eval/baselines/baseline.h"

#include <string.h>

#include "sim/channel.h"

double baseline_report(struct baseline *baseline, struct frame_shape shape,
                       const float complex *targets, float complex *beams)
{
    const size_t length = shape.antenna_count;
    const double bit_count = baseline->feed_back(baseline, targets, beams);

    for (size_t first = 0; first < shape_weights(shape); first += length)
        if (first / length % shape.layer_count > 0 && channel_energy(targets + first, length) == 0)
            memset(beams + first, 0, length * sizeof *beams);
    return bit_count;
}
