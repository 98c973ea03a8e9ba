/* Takes a quantizer of vectors through a frame's subbands and layers, or just copies them. */
#include "baselines/per_antenna.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"

static double feed_back(struct baseline *base, const float complex *targets, float complex *beams)
{
    struct per_antenna *self = (struct per_antenna *)base;
    const size_t count = self->shape.antenna_count;

    memset(beams, 0, shape_bytes(self->shape));
    for (size_t first = 0; first < shape_weights(self->shape); first += count)
        if (channel_energy(targets + first, count) > 0)
            self->quantize(self, targets + first, beams + first);
    return (double)(self->shape.subband_count * self->shape.layer_count) * self->subband_bits;
}

void *per_antenna_create(size_t size, const struct baseline_setup *setup,
                         vector_quantizer *quantize)
{
    struct per_antenna *self = calloc(1, size);

    if (self)
        *self = (struct per_antenna){{feed_back},
                                     setup->shape,
                                     setup->bits,
                                     (double)(setup->bits * setup->shape.antenna_count),
                                     quantize};
    return self;
}

struct baseline_fit per_antenna_check(const struct baseline_setup *setup, unsigned variant)
{
    (void)variant;
    return setup->bits ? (struct baseline_fit){0}
                       : (struct baseline_fit){"needs a whole number of --bits, and no --budget"};
}

static void copy(struct per_antenna *self, const float complex *estimate, float complex *beam)
{
    memcpy(beam, estimate, self->shape.antenna_count * sizeof *beam);
}

struct baseline *unquantized_create(const struct baseline_setup *setup, unsigned variant)
{
    struct per_antenna *self = per_antenna_create(sizeof *self, setup, copy);

    (void)variant;
    if (self)
        self->subband_bits = INFINITY;
    return (struct baseline *)self;
}
