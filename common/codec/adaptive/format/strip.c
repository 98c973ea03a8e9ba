/* Each sum keeps the order that projection.c states. The columns lie side by side in the lanes, and
 * two entries of the result are made at once, so that they share each load. */
#include "adaptive/format/strip.h"

#include "numeric/pairs.h"

#define MOST_VECTORS (2 * STRIP_COLUMNS / WIDE_LANES)
#define MOST_STRANDS (WIDE_SUMS / 2)

/* The strip's rows x, and then those of -j x. */
struct terms {
    WIDE_ALIGNED struct cfloat rows[2 * MAX_LEARNED][STRIP_COLUMNS];
    struct cfloat results[MAX_LEARNED][STRIP_COLUMNS];
};

struct range {
    size_t first, end, step;
};

struct tile {
    wide of[2][MOST_VECTORS];
};

/* Transposes PAIRS by PAIRS complex numbers. */
LANEWISE void transpose_square(const struct cfloat *from, size_t from_pitch, struct cfloat *to,
                               size_t to_pitch)
{
    floats halves[PAIRS];

    UNROLLED
    for (size_t k = 0; k < PAIRS; k += 2) {
        const floats a = floats_load(from + k * from_pitch);
        const floats b = floats_load(from + (k + 1) * from_pitch);

        halves[k] = floats_pick(a, b, 0, 1, 8, 9, 4, 5, 12, 13);
        halves[k + 1] = floats_pick(a, b, 2, 3, 10, 11, 6, 7, 14, 15);
    }
    UNROLLED
    for (size_t k = 0; k < 2; k++) {
        floats_store(to + k * to_pitch,
                     floats_pick(halves[k], halves[k + 2], 0, 1, 2, 3, 8, 9, 10, 11));
        floats_store(to + (k + 2) * to_pitch,
                     floats_pick(halves[k], halves[k + 2], 4, 5, 6, 7, 12, 13, 14, 15));
    }
}

/* `from` has `count` rows of this length, and both are at least PAIRS. The last squares may
 * overlap. */
LANEWISE void transpose_all(const struct cfloat *from, size_t from_pitch, size_t count,
                            size_t length, struct cfloat *to, size_t to_pitch)
{
    for (size_t i = 0; i < count; i += PAIRS) {
        const size_t row = i + PAIRS < count ? i : count - PAIRS;

        for (size_t k = 0; k < length; k += PAIRS) {
            const size_t column = k + PAIRS < length ? k : length - PAIRS;

            transpose_square(from + row * from_pitch + column, from_pitch,
                             to + column * to_pitch + row, to_pitch);
        }
    }
}

LANEWISE void copy_row(struct cfloat *to, const struct cfloat *from, size_t count)
{
    if (count == STRIP_COLUMNS)
        memcpy(to, from, STRIP_COLUMNS * sizeof *to); /* which is inlined */
    else
        memcpy(to, from, count * sizeof *to);
}

LANEWISE void gather(struct strip strip, size_t order, struct terms *restrict terms)
{
    if (strip.count < STRIP_COLUMNS)
        memset(terms->rows, 0, order * sizeof *terms->rows);
    if (strip.is_across)
        transpose_all(strip.first, strip.pitch, strip.count, order, *terms->rows, STRIP_COLUMNS);
    for (size_t i = 0; !strip.is_across && i < order; i++)
        copy_row(terms->rows[i], strip.first + i * strip.pitch, strip.count);
    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k < STRIP_COLUMNS; k += LANES)
            wide_store(terms->rows[order + i] + k, wide_turned_back(wide_load(terms->rows[i] + k)));
}

LANEWISE void scatter(struct strip strip, size_t order, const struct terms *terms)
{
    if (strip.is_across)
        transpose_all(*terms->results, STRIP_COLUMNS, order, strip.count, strip.first, strip.pitch);
    for (size_t i = 0; !strip.is_across && i < order; i++)
        copy_row(strip.first + i * strip.pitch, terms->results[i], strip.count);
}

LANEWISE void add_term(const struct cfloat *row, float first_factor, float second_factor,
                       size_t vector_count, struct tile *sums)
{
    UNROLLED
    for (size_t k = 0; k < vector_count; k++) {
        const wide x = wide_load(row + k * LANES);

        sums->of[0][k] = wide_sum(sums->of[0][k], wide_scaled(x, first_factor));
        sums->of[1][k] = wide_sum(sums->of[1][k], wide_scaled(x, second_factor));
    }
}

/* For so many strands side by side, from that of term `first` on. */
LANEWISE void add_strands(const struct terms *terms, const float *vector, size_t order,
                          struct range range, size_t strand_count, size_t vector_count,
                          struct tile *sums)
{
    struct tile own[MOST_STRANDS] = {0};

    for (size_t t = range.first; t < range.end; t += range.step) {
        UNROLLED
        for (size_t s = 0; s < strand_count; s++)
            add_term(terms->rows[t + s], vector[t + s], vector[2 * order + t + s], vector_count,
                     &own[s]);
    }
    UNROLLED
    for (size_t s = 0; s < strand_count; s++) {
        UNROLLED
        for (size_t k = 0; k < 2 * vector_count; k++)
            sums->of[k % 2][k / 2] = wide_sum(sums->of[k % 2][k / 2], own[s].of[k % 2][k / 2]);
    }
}

LANEWISE void project_tile(struct unitary basis, const struct terms *terms, size_t first,
                           size_t vector_count, struct tile *sums)
{
    const float *vector = unitary_vector(basis, first);
    const size_t whole = 2 * basis.order / BASIS_STRANDS * BASIS_STRANDS;
    const size_t together = WIDE_SUMS / (2 * vector_count);

    if (whole < 2 * basis.order)
        add_strands(terms, vector, basis.order, (struct range){whole, 2 * basis.order, 1}, 1,
                    vector_count, sums);
    for (size_t strand = 0; strand < BASIS_STRANDS; strand += together)
        add_strands(terms, vector, basis.order, (struct range){strand, whole, BASIS_STRANDS},
                    together, vector_count, sums);
}

LANEWISE void rebuild_tile(struct unitary basis, const struct terms *terms, size_t first,
                           size_t vector_count, struct tile *sums)
{
    for (size_t t = 0; t < basis.order; t++) {
        const float *re = unitary_vector(basis, t) + first;
        const float *im = re + basis.order;

        UNROLLED
        for (size_t k = 0; k < vector_count; k++) {
            const wide x = wide_load(terms->rows[t] + k * LANES);
            const wide turned = wide_load(terms->rows[basis.order + t] + k * LANES);

            UNROLLED
            for (size_t i = 0; i < 2; i++)
                sums->of[i][k] =
                    wide_sum(sums->of[i][k],
                             wide_difference(wide_scaled(x, re[i]), wide_scaled(turned, im[i])));
        }
    }
}

LANEWISE void run_tiles(struct unitary basis, struct terms *terms, bool is_projecting,
                        size_t vector_count)
{
    for (size_t i = 0; i < basis.order; i += 2) {
        const size_t first = i + 1 < basis.order ? i : i - 1; /* the last two may overlap */
        struct tile sums = {0};

        if (is_projecting)
            project_tile(basis, terms, first, vector_count, &sums);
        else
            rebuild_tile(basis, terms, first, vector_count, &sums);
        UNROLLED
        for (size_t k = 0; k < 2 * vector_count; k++)
            wide_store(terms->results[first + k % 2] + k / 2 * LANES, sums.of[k % 2][k / 2]);
    }
}

LANEWISE void run_strip(struct unitary basis, struct strip strip, bool is_projecting)
{
    struct terms terms;

    gather(strip, basis.order, &terms);
    if (strip.count > LANES)
        run_tiles(basis, &terms, is_projecting, MOST_VECTORS);
    else
        run_tiles(basis, &terms, is_projecting, 1);
    scatter(strip, basis.order, &terms);
}

WIDE(void, strip_to_basis)(struct unitary basis, struct strip strip)
{
    run_strip(basis, strip, true);
}

WIDE(void, strip_from_basis)(struct unitary basis, struct strip strip)
{
    run_strip(basis, strip, false);
}
