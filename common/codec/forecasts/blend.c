/* The beams for a moment between two forecasts. The link does not depend on them, but stored files
 * must keep decoding to the same ones. */
#include "channel/rows.h"
#include "ntcq_private.h"
#include "numeric/pairs.h"

/* A beam's phase is free, and layers may turn into one another. So each layer moves toward the
 * closest vector that the other forecast's layers span. `weight` is at most a half. */
LANEWISE void blend_subband(struct frame_shape shape, const struct cfloat *nearer,
                            const struct cfloat *other, float weight, struct cfloat *blended)
{
    const size_t length = shape.antenna_count;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        const struct cfloat *own = nearer + layer * length;
        struct cfloat *beam = blended + layer * length;
        struct cfloat parts[NTCQ_MAX_LAYERS];
        float shared = 0;

        for (size_t k = 0; k < shape.layer_count; k++) {
            parts[k] = pairs_inner(other + k * length, own, length);
            shared += cfloat_energy(parts[k]);
        }
        pairs_multiply(beam, (struct cfloat){1 - weight}, own, length);
        for (size_t k = 0; shared > NO_ENERGY && k < shape.layer_count; k++)
            pairs_add(beam, cfloat_scaled(parts[k], weight / sqrtf(shared)), other + k * length,
                      length);
        if (!orthonormalize(beam, blended, layer, length))
            memset(beam, 0, length * sizeof *beam);
    }
}

VECTORIZED void blend_forecasts(struct frame_shape shape, const ntcq_complex *forecasts,
                                unsigned count, double place, ntcq_complex *beams)
{
    const size_t size = shape_weights(shape);
    const double index = fmin(fmax(place * count - 0.5, 0), count - 1);
    const size_t nearest = (size_t)(index + 0.5);
    const double offset = index - (double)nearest;
    const struct cfloat *nearer = (const struct cfloat *)forecasts + nearest * size;

    if (offset == 0) {
        memcpy(beams, nearer, shape_bytes(shape));
        return;
    }

    const struct cfloat *other = offset > 0 ? nearer + size : nearer - size;
    for (size_t first = 0; first < size; first += shape.layer_count * shape.antenna_count)
        blend_subband(shape, nearer + first, other + first, (float)fabs(offset),
                      (struct cfloat *)beams + first);
}
