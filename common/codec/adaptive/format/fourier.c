/* A mixed-radix FFT in a fixed order of operations. */
#include "adaptive/format/fourier.h"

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

void axis_steer(const struct axis *axis, unsigned step, struct cfloat *weights)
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

    axis_steer(axis, step, weights);
    for (size_t line = 0; line < size / axis->length; line++) {
        struct cfloat *x =
            block + line / axis->stride * axis->stride * axis->length + line % axis->stride;

        for (size_t i = 0; i < axis->length; i++) {
            if (is_inverse)
                lines[0][axis_bin(axis, i)] = cfloat_conjugate(x[i * axis->stride]);
            else
                lines[0][i] = cfloat_product(x[i * axis->stride], weights[i]);
        }

        const struct cfloat *result = transform(axis, lines[0], lines[1]);
        for (size_t i = 0; i < axis->length; i++)
            x[i * axis->stride] = is_inverse
                                      ? cfloat_conjugate(cfloat_product(result[i], weights[i]))
                                      : result[axis_bin(axis, i)];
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
