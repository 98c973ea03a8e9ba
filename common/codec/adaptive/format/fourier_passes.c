/* A mixed-radix FFT in a fixed order of operations, on many lines side by side. */
#include "adaptive/format/fourier.h"

#include "numeric/combination.h"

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

        for (; i + LANES <= run; i += LANES) {
            const wide even = wide_load(from + i);
            const wide odd = wide_load(from + run + i);
            const wide turned = wide_turned(odd);

            wide_store(to + i, wide_sum(even, wide_sum(wide_scaled(odd, turn.re),
                                                       wide_scaled(turned, turn.im))));
            wide_store(to + half + i, wide_sum(even, wide_sum(wide_scaled(odd, opposite.re),
                                                              wide_scaled(turned, opposite.im))));
        }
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
    uint16_t places[MAX_BLOCK]; /* of each term's turn */

    memset(places, 0, pass.radix * sizeof *places);
    for (size_t bin = 0, old = 0; bin < pass.done * pass.radix; bin++, to += pass.run) {
        for (size_t term = 0; term < pass.radix; term++) {
            const size_t next = places[term] + term * pass.left;

            turns[term] = axis->turns[places[term]];
            places[term] = (uint16_t)(next < axis->length ? next : next - axis->length);
        }
        combine(
            (struct combination){turns, from + old * pass.radix * pass.run, pass.radix, pass.run},
            to);
        old = old + 1 < pass.done ? old + 1 : 0;
    }
}

WIDE(struct cfloat *, fourier_transform)
(const struct axis *axis, size_t width, struct cfloat *rows, struct cfloat *spare)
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
