/* Transforms all lines along the slowest axis together, and then transposes the block so that the
 * next axis is the slowest. */
#include "adaptive/format/fourier.h"

#include "numeric/pairs.h"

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

/* Multiplies each row by the conjugate of a steering vector at unit norm. At step 0 its entries are
 * real, and all the same. */
LANEWISE void steer_rows(const struct axis *axis, unsigned step, size_t width,
                         const struct cfloat *from, struct cfloat *restrict to)
{
    struct phasor weight = {1 / sqrt(axis->length), 0};

    if (step == 0) {
        for (size_t i = 0; i < axis->length * width; i++)
            to[i] = cfloat_scaled(from[i], snapped((float)weight.re));
        return;
    }

    const struct phasor turn = turn_of(step, aim_step_count(axis));
    for (size_t row = 0; row < axis->length; row++, weight = phasor_product(weight, turn))
        pairs_multiply(to + row * width, cfloat_snapped(cfloat_conjugate(cfloat_of(weight))),
                       from + row * width, width);
}

/* Transposes the rows into columns. With `has_bins`, they are taken in the order of axis_bin(). */
LANEWISE void transpose(const struct axis *axis, size_t width, bool has_bins,
                        const struct cfloat *from, struct cfloat *restrict to)
{
    const size_t length = axis->length;

    for (size_t place = 0; place < length; place += 2) {
        const size_t first = place + 1 < length ? place : place - 1; /* the last two may overlap */
        const struct cfloat *a = from + width * (has_bins ? axis_bin(axis, first) : first);
        const struct cfloat *b = from + width * (has_bins ? axis_bin(axis, first + 1) : first + 1);
        struct cfloat *column = to + first;
        size_t i = 0;

        for (; i + PAIRS <= width; i += PAIRS, column += PAIRS * length) {
            const floats even =
                floats_pick(floats_load(a + i), floats_load(b + i), 0, 1, 8, 9, 4, 5, 12, 13);
            const floats odd =
                floats_pick(floats_load(a + i), floats_load(b + i), 2, 3, 10, 11, 6, 7, 14, 15);

            floats_store_halves(column, column + 2 * length, even);
            floats_store_halves(column + length, column + 3 * length, odd);
        }
        for (size_t k = 0; k < width % PAIRS; k++, i++, column += length) {
            column[0] = a[i];
            column[1] = b[i];
        }
    }
}

LANEWISE void axis_to_beams(const struct axis *axis, unsigned step, size_t width,
                            struct cfloat *block)
{
    WIDE_ALIGNED struct cfloat rows[2][MAX_BLOCK];

    steer_rows(axis, step, width, block, rows[0]);
    transpose(axis, width, true, WIDEST(fourier_transform)(axis, width, rows[0], rows[1]), block);
}

LANEWISE void axis_from_beams(const struct axis *axis, unsigned step, size_t width,
                              struct cfloat *block)
{
    WIDE_ALIGNED struct cfloat rows[2][MAX_BLOCK];

    for (size_t place = 0; place < axis->length; place++)
        memcpy(rows[0] + axis_bin(axis, place) * width, block + place * width,
               width * sizeof *block);

    struct cfloat *result = WIDEST(fourier_transform)(axis, width, rows[0], rows[1]);
    struct cfloat *steered = width == 1 ? block : rows[result == rows[0]];
    steer_rows(axis, step, width, result, steered);
    if (width > 1)
        transpose(axis, width, false, steered, block);
}

/* Here and below, a single line gets its own copy of the code, without the loops over columns. */
VECTORIZED void fourier_to_beams(const struct grid *grid, const struct aim *aim,
                                 struct cfloat *block)
{
    if (grid->axis_count == 1)
        axis_to_beams(grid->axes, aim->steps[0], 1, block);
    else
        for (size_t i = 0; i < grid->axis_count; i++)
            axis_to_beams(&grid->axes[i], aim->steps[i], grid->size / grid->axes[i].length, block);
}

/* The inverse is the same transform between two conjugations. */
VECTORIZED void fourier_from_beams(const struct grid *grid, const struct aim *aim,
                                   struct cfloat *block)
{
    pairs_conjugate(block, grid->size);
    if (grid->axis_count == 1)
        axis_from_beams(grid->axes, aim->steps[0], 1, block);
    else
        for (size_t i = 0; i < grid->axis_count; i++)
            axis_from_beams(&grid->axes[i], aim->steps[i], grid->size / grid->axes[i].length,
                            block);
    pairs_conjugate(block, grid->size);
}
