/* Subbands keep the phases and strengths that they came with where they can, since a physical
 * channel is sparse in delay only with those. */
#include "adaptive/search/target.h"

/* A subband under this share of the mean energy is raised to it, as all count alike. */
#define WEAKEST 0.25

#define COHERENT    0.6F  /* how well the phase steps between subbands must agree */
#define LEAST_MATCH 0.05F /* J of a prediction that is worth a try */

/* Where each subband has come with a phase of its own, each is turned toward the one before. */
static void smooth_phases(const struct layout *layout, struct cfloat *target)
{
    const size_t count = layout->frame.antenna_count;
    struct cfloat sum = {0, 0};
    float most = 0;

    for (size_t first = count; first < layout->block_size; first += count) {
        const struct cfloat step = inner_of(target + first, target + first - count, count);

        sum = cfloat_sum(sum, step);
        most += sqrtf(cfloat_energy(step));
    }
    if (sqrtf(cfloat_energy(sum)) >= COHERENT * most)
        return;
    for (size_t first = count; first < layout->block_size; first += count)
        turn_toward(target + first, target + first - count, count);
}

static const struct cfloat *subband_of(const struct layout *layout, size_t block, size_t index,
                                       const struct cfloat *estimate)
{
    const size_t subband = block * layout->block_subbands + index;

    return estimate +
           layout->frame.antenna_count *
               (subband < layout->frame.subband_count ? subband : layout->frame.subband_count - 1);
}

void target_take(const struct model *model, size_t block, const struct cfloat *estimate,
                 struct cfloat *target)
{
    const struct layout *layout = &model->layout;
    const size_t count = layout->frame.antenna_count;
    double total = 0;

    for (size_t i = 0; i < layout->block_subbands; i++)
        total += energy_of(subband_of(layout, block, i, estimate), count);
    for (size_t i = 0; i < layout->block_subbands; i++) {
        const struct cfloat *from = subband_of(layout, block, i, estimate);
        const double energy = energy_of(from, count);
        const double share =
            energy > 0 ? fmax(energy / total, WEAKEST / (double)layout->block_subbands) : 0;
        const double factor = energy > 0 ? sqrt(share / energy) : 0;

        for (size_t k = 0; k < count; k++)
            target[i * count + k] = cfloat_snapped(
                (struct cfloat){(float)(from[k].re * factor), (float)(from[k].im * factor)});
    }
    if (!normalize(target, layout->block_size))
        target[0].re = 1; /* a guard band, which any beam serves */
    smooth_phases(layout, target);
}

bool target_subtract(const struct layout *layout, const struct cfloat *target,
                     const struct cfloat *prediction, struct cfloat *missed)
{
    const size_t count = layout->frame.antenna_count;
    const size_t size = layout->block_size;
    struct cfloat match = inner_of(target, prediction, size);
    float best_match = 0;

    /* If it halves what is missed, each subband is turned toward its own prediction. */
    memcpy(missed, target, size * sizeof *missed);
    for (size_t first = 0; first < size; first += count)
        best_match += sqrtf(cfloat_energy(inner_of(target + first, prediction + first, count)));
    if (1 - best_match * best_match < 0.5F * (1 - cfloat_energy(match))) {
        for (size_t first = 0; first < size; first += count)
            turn_toward(missed + first, prediction + first, count);
        match = inner_of(missed, prediction, size);
    }
    if (cfloat_energy(match) < LEAST_MATCH)
        return false;

    for (size_t i = 0; i < size; i++)
        missed[i] = cfloat_product(missed[i], cfloat_scaled(match, 1 / cfloat_energy(match)));
    add_multiple(missed, (struct cfloat){-1, 0}, prediction, size);
    return true;
}
