/* What all baselines do alike. */
#include "baselines/baseline.h"

#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"

double baseline_report(struct baseline *baseline, struct frame_shape shape,
                       const float complex *targets, float complex *beams)
{
    const size_t length = shape.antenna_count;
    const size_t weight_count = (1 + baseline->extra_frame_count) * shape_weights(shape);
    const double bit_count = baseline->feed_back(baseline, targets, beams);

    for (size_t first = 0; first < weight_count; first += length)
        if (first / length % shape.layer_count > 0 && channel_energy(targets + first, length) == 0)
            memset(beams + first, 0, length * sizeof *beams);
    return bit_count;
}

void baseline_destroy(struct baseline *baseline)
{
    if (baseline && baseline->release)
        baseline->release(baseline);
    free(baseline);
}

size_t baseline_used_subbands(struct frame_shape shape, const float complex *targets)
{
    const size_t width = shape.layer_count * shape.antenna_count;
    size_t count = 0;

    for (size_t first = 0; first < shape_weights(shape); first += width)
        count += channel_energy(targets + first, width) > 0;
    return count;
}

struct baseline_setup baseline_setup_of(const struct ntcq_settings *settings,
                                        const unsigned array[3], uint64_t seed,
                                        unsigned interval_count)
{
    return (struct baseline_setup){
        .shape = shape_of(settings),
        .array = {array[0], array[1], array[2]},
        .bits = settings->budget ? 0 : settings->bits,
        .seed = seed,
        .settings = settings,
        .interval_count = interval_count,
    };
}
