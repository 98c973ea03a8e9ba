/* A mixed-radix FFT in a fixed order of operations, and the search for the strongest beam. */
#include "adaptive/fourier.h"

#define PEAK_CANDIDATES 2 /* the strongest beam may fall between two of the DFT's */

void grid_init(struct grid *grid, const unsigned lengths[MAX_AXES], struct cfloat *turns)
{
    *grid = (struct grid){.size = 1};
    for (size_t i = 0; i < MAX_AXES; i++)
        grid->size *= lengths[i];

    unsigned stride = (unsigned)grid->size;
    for (size_t i = 0; i < MAX_AXES; i++) {
        if (lengths[i] == 1)
            continue;
        stride /= lengths[i];
        grid->axes[grid->axis_count++] = (struct axis){lengths[i], stride, turns};
        for (unsigned k = 0; k < lengths[i]; k++)
            *turns++ = cfloat_snapped(cfloat_conjugate(cfloat_of(turn_of(k, lengths[i]))));
    }
}

/* One of Stockham's passes: `from` holds transforms of length `done`, and `to` gets longer ones. */
static void pass(const struct axis *axis, size_t done, size_t radix, const struct cfloat *from,
                 struct cfloat *restrict to)
{
    const size_t left = axis->length / (done * radix);

    for (size_t bin = 0, old = 0; bin < done * radix; bin++, to += left) {
        const struct cfloat *part = from + old * radix * left;

        for (size_t i = 0; i < left; i++)
            to[i] = part[i];
        for (size_t term = 1, turn = 0; term < radix; term++) {
            turn += bin * left;
            turn -= turn >= axis->length ? axis->length : 0;
            for (size_t i = 0; i < left; i++)
                to[i] = cfloat_sum(to[i], cfloat_product(axis->turns[turn], part[term * left + i]));
        }
        old = old + 1 < done ? old + 1 : 0;
    }
}

/* Returns whichever of the two lines then holds the DFT of the first. */
static struct cfloat *transform(const struct axis *axis, struct cfloat *line, struct cfloat *spare)
{
    for (size_t done = 1, radix = 2; done < axis->length; done *= radix) {
        struct cfloat *result = spare;

        while (axis->length / done % radix != 0)
            radix++;
        pass(axis, done, radix, line, result);
        spare = line;
        line = result;
    }
    return line;
}

static size_t bin_at(const struct axis *axis, size_t place)
{
    return place % 2 == 1 || place == 0 ? (place + 1) / 2 : axis->length - place / 2;
}

/* The conjugate of a steering vector, at unit norm. */
static void steer(const struct axis *axis, unsigned step, struct cfloat *weights)
{
    const struct phasor turn = turn_of(step, aim_step_count(axis));
    struct phasor weight = {1 / sqrt(axis->length), 0};

    for (size_t i = 0; i < axis->length; i++, weight = phasor_product(weight, turn))
        weights[i] = cfloat_snapped(cfloat_conjugate(cfloat_of(weight)));
}

/* The inverse is the same transform between two conjugations. */
static void transform_axis(const struct axis *axis, unsigned step, bool is_inverse,
                           struct cfloat *block, size_t size)
{
    struct cfloat weights[MAX_BLOCK];
    struct cfloat lines[2][MAX_BLOCK];

    steer(axis, step, weights);
    for (size_t line = 0; line < size / axis->length; line++) {
        struct cfloat *x =
            block + line / axis->stride * axis->stride * axis->length + line % axis->stride;

        for (size_t i = 0; i < axis->length; i++) {
            if (is_inverse)
                lines[0][bin_at(axis, i)] = cfloat_conjugate(x[i * axis->stride]);
            else
                lines[0][i] = cfloat_product(x[i * axis->stride], weights[i]);
        }

        const struct cfloat *result = transform(axis, lines[0], lines[1]);
        for (size_t i = 0; i < axis->length; i++)
            x[i * axis->stride] = is_inverse
                                      ? cfloat_conjugate(cfloat_product(result[i], weights[i]))
                                      : result[bin_at(axis, i)];
    }
}

void fourier_to_beams(const struct grid *grid, const struct aim *aim, struct cfloat *block)
{
    for (size_t i = 0; i < grid->axis_count; i++)
        transform_axis(&grid->axes[i], aim->steps[i], false, block, grid->size);
}

void fourier_from_beams(const struct grid *grid, const struct aim *aim, struct cfloat *block)
{
    for (size_t i = 0; i < grid->axis_count; i++)
        transform_axis(&grid->axes[i], aim->steps[i], true, block, grid->size);
}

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
        steer(axis, aim->steps[a], weights);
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
            steer(axis, step % count, weights);

            const float energy = cfloat_energy(inner_of(line, weights, axis->length));
            aim->steps[a] = energy > most ? step % count : aim->steps[a];
            most = energy > most ? energy : most;
        }
    }
    return most;
}

struct aim fourier_find_peak(const struct grid *grid, const struct cfloat *block)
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

            aim.steps[a] = (unsigned)bin_at(axis, strongest / axis->stride % axis->length) *
                           (aim_step_count(axis) / axis->length);
        }

        const float energy = refine(grid, block, &aim);
        best = energy > most ? aim : best;
        most = energy > most ? energy : most;
    }
    return best;
}
