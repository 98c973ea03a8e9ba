/* Gives a block's subbands the phases and strengths that suit each way of coding it. */
#include "adaptive/search/target.h"

#include "adaptive/search/zero_subbands.h"

/* A subband under this share of the mean energy is raised to it, since all count equally in J. */
#define WEAKEST 0.25

#define COHERENT 0.6F /* how well the phase steps between subbands must agree */

#define ALIGNING_ROUNDS 4

/* Each subband is turned toward its prediction if that leaves under this share of the loss. */
#define TURNING_GAIN 0.6F

static size_t size_of(const struct target *target)
{
    return target->subband_count * target->antenna_count;
}

LANEWISE bool are_phases_coherent(const struct target *target)
{
    const size_t count = target->antenna_count;
    struct cfloat sum = {0, 0};
    float most = 0;

    for (size_t first = count; first < size_of(target); first += count) {
        const struct cfloat step =
            pairs_inner(target->given + first, target->given + first - count, count);

        sum = cfloat_sum(sum, step);
        most += sqrtf(cfloat_energy(step));
    }
    return sqrtf(cfloat_energy(sum)) >= COHERENT * most;
}

static void fill_zero_subbands(struct target *target)
{
    const size_t count = target->antenna_count;

    zero_subbands_fill(target->given, target->is_zero, target->subband_count, count);
    for (size_t i = 0; i < target->subband_count; i++) {
        struct cfloat *direction = target->directions + i * count;

        if (!target->is_zero[i])
            continue;
        memcpy(direction, target->given + i * count, count * sizeof *direction);
        target->is_free[i] = !normalize(direction, count);
    }
    normalize(target->given, size_of(target));
}

VECTORIZED void target_take(struct target *restrict target, const struct layout *layout,
                            size_t block, const struct cfloat *estimate)
{
    const size_t count = layout->frame.antenna_count;
    const size_t first = block * layout->block_subbands;
    const size_t left = layout->frame.subband_count - first;
    double energies[MAX_BLOCK_SUBBANDS];
    double total = 0;
    bool has_zero_subband = false;

    target->subband_count = layout->block_subbands;
    target->antenna_count = count;
    target->real_count = left < layout->block_subbands ? left : layout->block_subbands;
    for (size_t i = 0; i < layout->block_subbands; i++) {
        const struct cfloat *from =
            estimate + count * shape_place(layout->frame, first + (i < left ? i : left - 1));
        struct cfloat *direction = target->directions + i * count;

        total += energies[i] = energy_of(from, count);
        target->is_free[i] = target->is_zero[i] = energies[i] == 0;
        has_zero_subband |= target->is_zero[i];
        vector_direction(&direction->re, &from->re, energies[i] > 0 ? energies[i] : 1, count);
        for (size_t k = 0; k < count; k++)
            direction[k] = cfloat_snapped(direction[k]);
    }
    for (size_t i = 0; i < layout->block_subbands; i++) {
        const double share =
            total > 0 ? fmax(energies[i] / total, WEAKEST / (double)layout->block_subbands) : 0;

        pairs_multiply(target->given + i * count, (struct cfloat){(float)sqrt(share)},
                       target->directions + i * count, count);
    }
    if (!normalize(target->given, layout->block_size))
        target->given[0].re = 1; /* a guard band, which any beam serves */
    else if (has_zero_subband)
        fill_zero_subbands(target);
    target->is_coherent = are_phases_coherent(target);
}

/* It ignores that the decoder gives an empty subband the strongest one's beam. */
VECTORIZED double target_loss(const struct target *target, const struct cfloat *block)
{
    const size_t count = target->antenna_count;
    size_t counted = 0;
    double sum = 0;

    for (size_t i = 0; i < target->real_count; i++) {
        if (!target->is_zero[i]) {
            sum += direction_loss(target->directions + i * count, block + i * count, count);
            counted++;
        }
    }
    return counted > 0 ? sum / (double)counted : 0;
}

/* Turns x into phase with y. */
LANEWISE void turn(struct cfloat *x, const struct cfloat *y, size_t count)
{
    pairs_multiply(x, cfloat_direction(pairs_inner(x, y, count)), x, count);
}

/* Turns each subband toward the one before, and then toward the sum of all the others. */
VECTORIZED void target_align(const struct target *target, struct cfloat *block)
{
    const size_t count = target->antenna_count;
    struct cfloat *const end = block + size_of(target);
    struct cfloat sum[NTCQ_MAX_ANTENNAS];

    memcpy(block, target->directions, size_of(target) * sizeof *block);
    if (!normalize(block, size_of(target)))
        block[0].re = 1;
    memcpy(sum, block, count * sizeof *sum);
    for (struct cfloat *x = block + count; x < end; x += count) {
        turn(x, x - count, count);
        pairs_add(sum, (struct cfloat){1}, x, count);
    }
    for (size_t round = 0; round < ALIGNING_ROUNDS && target->subband_count > 2; round++) {
        for (struct cfloat *x = block; x < end; x += count) {
            pairs_add(sum, (struct cfloat){-1}, x, count);
            turn(x, sum, count);
            pairs_add(sum, (struct cfloat){1}, x, count);
        }
    }
}

VECTORIZED bool target_follow(const struct target *target, const struct cfloat *prediction,
                              struct cfloat *restrict block)
{
    const size_t count = target->antenna_count;
    struct cfloat matches[MAX_BLOCK_SUBBANDS];
    struct cfloat match = {0, 0};
    float best_match = 0;

    for (size_t i = 0; i < target->subband_count; i++) {
        matches[i] = pairs_inner(target->given + i * count, prediction + i * count, count);
        match = cfloat_sum(match, matches[i]);
        best_match += sqrtf(cfloat_energy(matches[i]));
    }

    const bool turns_each =
        1 - best_match * best_match < TURNING_GAIN * (1 - cfloat_energy(match)) ||
        !target->is_coherent;
    for (size_t i = 0; i < target->subband_count; i++)
        pairs_multiply(block + i * count, cfloat_direction(turns_each ? matches[i] : match),
                       target->given + i * count, count);
    for (size_t i = 0; i < target->subband_count; i++)
        if (target->is_free[i])
            memcpy(block + i * count, prediction + i * count, count * sizeof *block);
    return turns_each;
}

/* A subband that is weak in the approximation is coded coarsely, yet counts as much as any. So its
 * strength is followed only in part. */
VECTORIZED void target_approach(const struct target *target, float following, struct cfloat *block)
{
    const size_t count = target->antenna_count;
    const float mean = pairs_energy(block, size_of(target)) / (float)target->subband_count + 1e-20F;

    for (size_t i = 0, first = 0; i < target->subband_count; i++, first += count) {
        const struct cfloat match = pairs_inner(target->directions + first, block + first, count);
        const float strength = 1 + following * (sqrtf(cfloat_energy(match) / mean) - 1);

        if (!target->is_free[i])
            pairs_multiply(block + first, cfloat_scaled(cfloat_direction(match), strength),
                           target->directions + first, count);
    }

    const float energy = pairs_energy(block, size_of(target));
    if (energy > NO_ENERGY)
        pairs_multiply(block, (struct cfloat){1 / sqrtf(energy)}, block, size_of(target));
    else
        memcpy(block, target->given, size_of(target) * sizeof *block);
}
