/* Gives the trellis a stage for each coefficient that has bits, and searches it. */
#include "adaptive/search/gaussian_search.h"

void gaussian_search(struct trellis *trellis, const struct allocation *allocation,
                     const struct cfloat *coefficients, float scale, unsigned phase_count,
                     struct path *path)
{
    const struct phasor turn = turn_of(1, phase_count);
    struct phasor factor = {scale, 0};
    struct cfloat samples[MAX_BLOCK];
    int32_t nearest = FAR_AWAY;

    trellis->stage_count = allocation->stage_count;
    for (size_t stage = 0; stage < allocation->stage_count; stage++) {
        const size_t i = allocation->order[stage];

        trellis_set_stage(trellis, stage, allocation->bits[i], sqrtf(allocation->variances[i]));
        samples[stage] = coefficients[i];
    }
    for (unsigned phase = 0; phase < phase_count; phase++, factor = phasor_product(factor, turn))
        trellis_try(trellis, &samples->re, factor, 0, ANY_STATE, &nearest);
    if (nearest < FAR_AWAY)
        trellis_trace_back(trellis, path);
}
