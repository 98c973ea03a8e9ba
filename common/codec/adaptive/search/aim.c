/* Starts from the DFT's strongest beams, and refines each along one axis at a time. */
#include "adaptive/search/aim.h"

#include "numeric/combination.h"

#define PEAK_COUNT 2    /* the strongest beam may fall between two of the DFT's */
#define LEAST_PEAK 0.4F /* of the first one's energy */

void aimer_init(struct aimer *aimer, const struct grid *grid)
{
    struct cfloat *turns = aimer->turns;

    for (const struct axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
        for (unsigned step = 0; step < aim_step_count(axis); step++)
            *turns++ = cfloat_of(turn_of(step, aim_step_count(axis)));
}

LANEWISE void steer(const struct aimer *aimer, const struct grid *grid, size_t index, unsigned step,
                    struct cfloat *vector)
{
    const unsigned count = aim_step_count(&grid->axes[index]);
    const struct cfloat *turns = aimer->turns;

    for (size_t a = 0; a < index; a++)
        turns += aim_step_count(&grid->axes[a]);
    for (unsigned i = 0, turn = 0; i < grid->axes[index].length; i++) {
        vector[i] = turns[turn];
        turn += step;
        turn -= turn >= count ? count : 0;
    }
}

/* `rows` spans axis `kept` and the faster axes. Combines it along the faster ones with the aim's
 * steering vectors, which leaves one line along `kept`. */
LANEWISE void collapse(const struct aimer *aimer, const struct grid *grid, const struct aim *aim,
                       size_t kept, const struct cfloat *rows, struct cfloat *line)
{
    const struct axis *axis = &grid->axes[kept];
    struct cfloat beam[MAX_BLOCK];
    struct cfloat vector[MAX_BLOCK];

    if (axis->stride == 1) {
        memcpy(line, rows, axis->length * sizeof *line);
        return;
    }
    memset(beam, 0, axis->stride * sizeof *beam);
    beam[0] = (struct cfloat){1, 0};
    for (size_t a = grid->axis_count - 1; a > kept; a--) {
        const size_t stride = grid->axes[a].stride;

        steer(aimer, grid, a, aim->steps[a], vector);
        for (size_t i = 1; i < grid->axes[a].length; i++)
            combine((struct combination){vector + i, beam, 1, stride}, beam + i * stride);
    }
    for (size_t i = 0; i < axis->length; i++)
        line[i] = pairs_inner(beam, rows + i * axis->stride, axis->stride);
}

/* Moves the aim by up to half a beam along each axis in turn. Returns the energy that it finds. */
VECTORIZED static float refine(const struct aimer *aimer, const struct grid *grid,
                               const struct cfloat *rows, struct aim *aim)
{
    struct cfloat summed[2][MAX_BLOCK / 2];
    struct cfloat line[MAX_BLOCK];
    struct cfloat vector[MAX_BLOCK];
    float most = 0;

    for (size_t a = 0; a < grid->axis_count; a++) {
        const struct axis *axis = &grid->axes[a];
        const unsigned count = aim_step_count(axis);
        const unsigned first = aim->steps[a] + count - AIM_OVERSAMPLING / 2;

        collapse(aimer, grid, aim, a, rows, line);
        most = 0;
        for (unsigned step = first; step <= first + AIM_OVERSAMPLING; step++) {
            steer(aimer, grid, a, step % count, vector);

            const float energy = cfloat_energy(pairs_inner(vector, line, axis->length));
            aim->steps[a] = energy > most ? step % count : aim->steps[a];
            most = energy > most ? energy : most;
        }
        if (axis->stride > 1) {
            steer(aimer, grid, a, (count - aim->steps[a]) % count, vector);
            combine((struct combination){vector, rows, axis->length, axis->stride}, summed[a % 2]);
            rows = summed[a % 2];
        }
    }
    return most;
}

VECTORIZED struct aim aim_find(const struct aimer *aimer, const struct grid *grid,
                               const struct cfloat *block, const struct cfloat *beams)
{
    float energies[MAX_BLOCK];
    struct aim best = {{0}};
    float most = -1;
    float least_peak = 0;

    for (size_t i = 0; i < grid->size; i++)
        energies[i] = cfloat_energy(beams[i]);
    for (size_t peak = 0; peak < PEAK_COUNT; peak++) {
        const size_t strongest = first_greatest(energies, grid->size);
        struct aim aim = {{0}};

        if (energies[strongest] < least_peak)
            break;
        least_peak = LEAST_PEAK * energies[strongest];
        energies[strongest] = 0;
        for (size_t a = 0; a < grid->axis_count; a++) {
            const struct axis *axis = &grid->axes[a];

            aim.steps[a] = (unsigned)axis_bin(axis, strongest / axis->stride % axis->length) *
                           AIM_OVERSAMPLING;
        }

        const float energy = refine(aimer, grid, block, &aim);
        best = energy > most ? aim : best;
        most = energy > most ? energy : most;
    }
    return best;
}
