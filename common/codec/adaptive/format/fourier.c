/* A mixed-radix FFT in a fixed order of operations. It transforms all lines along the slowest axis
 * together, and then transposes the block so that the next axis is the slowest. */
#include "adaptive/format/fourier.h"

#include "numeric/combination.h"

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

/* One of Stockham's passes: `from` holds transforms of length `done`, and `to` gets longer ones.
 * Entries that take the same turns lie in runs. */
struct pass {
    const struct axis *axis;
    size_t done, radix;
    size_t left; /* the axis's length over the new transforms' */
    size_t run;
};

/* Both twiddle factors are read from the table: after rounding, they are not exact negatives. */
LANEWISE void pass_of_two(struct pass pass, const struct cfloat *from, struct cfloat *restrict to)
{
    const size_t run = pass.run;
    const size_t half = pass.done * run;

    for (size_t bin = 0; bin < pass.done; bin++, from += 2 * run, to += run) {
        const struct cfloat turn = pass.axis->turns[bin * pass.left];
        const struct cfloat opposite = pass.axis->turns[(bin + pass.done) * pass.left];
        size_t i = 0;

        for (; i + PAIRS <= run; i += PAIRS) {
            const floats even = floats_load(from + i);
            const floats odd = floats_load(from + run + i);

            floats_store(to + i, even + pairs_product(turn, odd));
            floats_store(to + half + i, even + pairs_product(opposite, odd));
        }
        for (size_t k = 0; k < run % PAIRS; k++, i++) {
            to[i] = cfloat_sum(from[i], cfloat_product(turn, from[run + i]));
            to[half + i] = cfloat_sum(from[i], cfloat_product(opposite, from[run + i]));
        }
    }
}

/* The last two passes over a single line have runs shorter than a vector, so a vector takes several
 * bins. Passes of 2 come first, so the length is a power of 2. */
LANEWISE void short_pass_of_two(const struct axis *axis, size_t run, const struct cfloat *from,
                                struct cfloat *restrict to)
{
    const size_t half = axis->length / 2;

    for (size_t i = 0; i < half; i += PAIRS) {
        const floats a = floats_load(from + 2 * i);
        const floats b = floats_load(from + 2 * i + PAIRS);
        const floats even = run == 1 ? floats_pick(a, b, 0, 1, 4, 5, 8, 9, 12, 13)
                                     : floats_pick(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
        const floats odd = run == 1 ? floats_pick(a, b, 2, 3, 6, 7, 10, 11, 14, 15)
                                    : floats_pick(a, b, 4, 5, 6, 7, 12, 13, 14, 15);

        for (size_t place = i; place < axis->length; place += half) {
            const floats all = floats_load(axis->turns + place);
            const floats turns = run == 1 ? all : floats_pick(all, all, 0, 1, 0, 1, 4, 5, 4, 5);

            floats_store(to + place, even + pairs_products(turns, odd));
        }
    }
}

LANEWISE void pass_of_any(struct pass pass, const struct cfloat *from, struct cfloat *restrict to)
{
    const struct axis *axis = pass.axis;
    struct cfloat turns[MAX_BLOCK];

    for (size_t bin = 0, old = 0; bin < pass.done * pass.radix; bin++, to += pass.run) {
        for (size_t term = 0, turn = 0; term < pass.radix; term++) {
            turns[term] = axis->turns[turn];
            turn += bin * pass.left;
            turn -= turn >= axis->length ? axis->length : 0;
        }
        combine(
            (struct combination){turns, from + old * pass.radix * pass.run, pass.radix, pass.run},
            to);
        old = old + 1 < pass.done ? old + 1 : 0;
    }
}

/* Takes the DFT of each of the `width` columns of `rows`. Returns `rows` or `spare`, whichever
 * holds the result. */
VECTORIZED static struct cfloat *transform(const struct axis *axis, size_t width,
                                           struct cfloat *rows, struct cfloat *spare)
{
    for (unsigned done = 1, radix = 2, left = axis->length; left > 1; done *= radix) {
        struct cfloat *result = spare;

        while (left % radix != 0)
            radix++;
        left /= radix;
        if (radix > 2)
            pass_of_any((struct pass){axis, done, radix, left, left * width}, rows, result);
        else if (left * width == 1 && done >= PAIRS)
            short_pass_of_two(axis, 1, rows, result);
        else if (left == 2 && width == 1 && 2 * done >= PAIRS)
            short_pass_of_two(axis, 2, rows, result);
        else
            pass_of_two((struct pass){axis, done, radix, left, left * width}, rows, result);
        spare = rows;
        rows = result;
    }
    return rows;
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
    ALIGNED struct cfloat rows[2][MAX_BLOCK];

    steer_rows(axis, step, width, block, rows[0]);
    transpose(axis, width, true, transform(axis, width, rows[0], rows[1]), block);
}

LANEWISE void axis_from_beams(const struct axis *axis, unsigned step, size_t width,
                              struct cfloat *block)
{
    ALIGNED struct cfloat rows[2][MAX_BLOCK];

    for (size_t place = 0; place < axis->length; place++)
        memcpy(rows[0] + axis_bin(axis, place) * width, block + place * width,
               width * sizeof *block);

    struct cfloat *result = transform(axis, width, rows[0], rows[1]);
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
