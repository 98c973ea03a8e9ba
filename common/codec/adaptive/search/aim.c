/* Starts from the DFT's strongest beams, and refines each along one axis at a time. */
#include "adaptive/search/aim.h"

#define PEAK_CANDIDATES 2 /* the strongest beam may fall between two of the DFT's */

/* Sums the block along all axes but one, as the aim says. */
static void collapse(const struct grid *grid, const struct aim *aim, size_t kept,
                     const struct cfloat *block, struct cfloat *line)
{
    struct cfloat weights[MAX_BLOCK];
    size_t size = grid->size;

    memcpy(line, block, size * sizeof *line);
    for (size_t a = 0; a < grid->axis_count; a++) {
        const struct axis *axis = &grid->axes[a];

        if (a == kept)
            continue;
        axis_steer(axis, aim->steps[a], weights);
        size /= axis->length;
        for (size_t i = 0; i < size; i++) {
            const struct cfloat *x =
                line + i / axis->stride * axis->stride * axis->length + i % axis->stride;
            struct cfloat sum = {0, 0};

            for (size_t k = 0; k < axis->length; k++)
                sum = cfloat_sum(sum, cfloat_product(x[k * axis->stride], weights[k]));
            line[i] = sum;
        }
    }
}

/* Moves the aim by up to half a beam along each axis in turn. Returns the energy that it finds. */
static float refine(const struct grid *grid, const struct cfloat *block, struct aim *aim)
{
    struct cfloat line[MAX_BLOCK];
    struct cfloat weights[MAX_BLOCK];
    float most = 0;

    for (size_t a = 0; a < grid->axis_count; a++) {
        const struct axis *axis = &grid->axes[a];
        const unsigned count = aim_step_count(axis);
        const unsigned span = count / axis->length;
        const unsigned first = aim->steps[a] + count - span / 2;

        collapse(grid, aim, a, block, line);
        for (size_t i = 0; i < axis->length; i++)
            line[i] = cfloat_conjugate(line[i]);
        most = 0;
        for (unsigned step = first; step <= first + span; step++) {
            axis_steer(axis, step % count, weights);

            const float energy = cfloat_energy(inner_of(line, weights, axis->length));
            aim->steps[a] = energy > most ? step % count : aim->steps[a];
            most = energy > most ? energy : most;
        }
    }
    return most;
}

struct aim aim_find(const struct grid *grid, const struct cfloat *block)
{
    struct aim best = {{0}};
    float most = -1;
    float ceiling = INFINITY;
    struct cfloat beams[MAX_BLOCK];

    memcpy(beams, block, grid->size * sizeof *beams);
    fourier_to_beams(grid, &best, beams);
    for (size_t candidate = 0; candidate < PEAK_CANDIDATES; candidate++) {
        struct aim aim = {{0}};
        size_t strongest = 0;
        float strength = 0;

        for (size_t i = 0; i < grid->size; i++) {
            const float energy = cfloat_energy(beams[i]);

            strongest = energy > strength && energy < ceiling ? i : strongest;
            strength = strongest == i && energy < ceiling ? energy : strength;
        }
        ceiling = strength;
        for (size_t a = 0; a < grid->axis_count; a++) {
            const struct axis *axis = &grid->axes[a];

            aim.steps[a] = (unsigned)axis_bin(axis, strongest / axis->stride % axis->length) *
                           (aim_step_count(axis) / axis->length);
        }

        const float energy = refine(grid, block, &aim);
        best = energy > most ? aim : best;
        most = energy > most ? energy : most;
    }
    return best;
}
