/* A coefficient is a sum over 2 x order real terms: a basis vector's real parts times x, and then
 * its imaginary parts times -j x. The terms past the last whole group of strands are added first,
 * and then each strand's sum in turn. All the loops here keep that order. */
#include "adaptive/format/projection.h"

#include "adaptive/format/layout.h"
#include "numeric/combination.h"

_Static_assert(BASIS_STRANDS == LANES, "a vector holds the strands of one sum");

/* Lane k of the result is lane k of `sums`, plus each lane of strands[k] in turn. */
LANEWISE floats add_strands(floats sums, floats strands[LANES])
{
    floats_transpose(strands);
    UNROLLED
    for (size_t k = 0; k < LANES; k++)
        sums += strands[k];
    return sums;
}

/* PAIRS coefficients. `x` has the parts re, im and -re, so each part of one is a long product. */
LANEWISE floats project_row(const float *const vectors[PAIRS], size_t order, const float *x)
{
    floats strands[LANES] = {0};
    floats sums = {0};
    size_t i = 0;

    for (; i + LANES <= 2 * order; i += LANES) {
        UNROLLED
        for (size_t k = 0; k < PAIRS; k++) {
            const floats terms = floats_load_once(vectors[k] + i);

            strands[2 * k] += terms * floats_load(x + i);
            strands[2 * k + 1] += terms * floats_load(x + order + i);
        }
    }
    for (; i < 2 * order; i++) {
        const floats terms = {vectors[0][i], vectors[0][i], vectors[1][i], vectors[1][i],
                              vectors[2][i], vectors[2][i], vectors[3][i], vectors[3][i]};

        sums += terms *
                floats_pick(floats_all(x[i]), floats_all(x[order + i]), 0, 9, 2, 11, 4, 13, 6, 15);
    }
    return add_strands(sums, strands);
}

VECTORIZED void rows_to_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    const size_t order = basis.order;
    ALIGNED float x[3 * MAX_LEARNED];
    ALIGNED struct cfloat coefficients[MAX_LEARNED];

    for (struct cfloat *row = block; row < block + count * order; row += order) {
        for (size_t i = 0; i < order; i++) {
            x[i] = row[i].re;
            x[order + i] = row[i].im;
            x[2 * order + i] = -row[i].re;
        }
        for (size_t first = 0; first < order; first += PAIRS) {
            const float *vectors[PAIRS];

            UNROLLED
            for (size_t k = 0; k < PAIRS; k++)
                vectors[k] = unitary_vector(basis, first + k < order ? first + k : first);
            floats_store(coefficients + first, project_row(vectors, order, x));
        }
        memcpy(row, coefficients, order * sizeof *row);
    }
}

/* Writes `vector_count` times LANES entries, from `first` on. */
LANEWISE void rebuild_row(struct unitary basis, const struct cfloat *coefficients, size_t first,
                          size_t vector_count, struct cfloat *restrict row)
{
    const size_t order = basis.order;
    const float *vector = unitary_vector(basis, 0) + first;
    floats re[SIDE_BY_SIDE] = {0};
    floats im[SIDE_BY_SIDE] = {0};

    for (size_t i = 0; i < order; i++, vector += 2 * order) {
        const struct cfloat factor = coefficients[i];

        UNROLLED
        for (size_t k = 0; k < vector_count; k++) {
            const floats a = floats_load_once(vector + k * LANES);
            const floats b = floats_load_once(vector + order + k * LANES);

            re[k] += factor.re * a - factor.im * b;
            im[k] += factor.re * b + factor.im * a;
        }
    }
    UNROLLED
    for (size_t k = 0; k < vector_count; k++) {
        floats_store(row + first + k * LANES, floats_pick(re[k], im[k], 0, 8, 1, 9, 2, 10, 3, 11));
        floats_store(row + first + k * LANES + PAIRS,
                     floats_pick(re[k], im[k], 4, 12, 5, 13, 6, 14, 7, 15));
    }
}

/* The last load may reach into the LANES floats of padding after the basis. */
VECTORIZED void rows_from_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    const size_t order = basis.order;
    ALIGNED struct cfloat entries[MAX_LEARNED];

    for (struct cfloat *row = block; row < block + count * order; row += order) {
        size_t first = 0;

        for (; first + SIDE_BY_SIDE * LANES <= order; first += SIDE_BY_SIDE * LANES)
            rebuild_row(basis, row, first, SIDE_BY_SIDE, entries);
        for (; first < order; first += LANES)
            rebuild_row(basis, row, first, 1, entries);
        memcpy(row, entries, order * sizeof *row);
    }
}

/* The rows of x and then of -j x, for up to SIDE_BY_SIDE vectors of columns. */
struct terms {
    floats rows[2 * MAX_BLOCK_SUBBANDS][SIDE_BY_SIDE];
};

LANEWISE void add_terms(const struct terms *terms, const float *vector, size_t first, size_t end,
                        size_t step, size_t vector_count, floats *sums)
{
    floats own[SIDE_BY_SIDE] = {0};

    for (size_t i = first; i < end; i += step) {
        UNROLLED
        for (size_t k = 0; k < vector_count; k++)
            own[k] += vector[i] * terms->rows[i][k];
    }
    UNROLLED
    for (size_t k = 0; k < vector_count; k++)
        sums[k] += own[k];
}

/* Projects `count` columns, held in `vector_count` vectors. The last may be partly filled. */
LANEWISE void project_columns(struct unitary basis, struct cfloat *block, size_t pitch,
                              size_t count, size_t vector_count)
{
    const size_t order = basis.order;
    const size_t whole = 2 * order / LANES * LANES;
    struct terms terms;

    for (size_t i = 0; i < order; i++) {
        terms.rows[i][vector_count - 1] = (floats){0};
        memcpy(terms.rows[i], block + i * pitch, count * sizeof *block);
        UNROLLED
        for (size_t k = 0; k < vector_count; k++)
            terms.rows[order + i][k] = -pairs_turned(terms.rows[i][k]);
    }
    for (size_t i = 0; i < order; i++) {
        const float *vector = unitary_vector(basis, i);
        floats sums[SIDE_BY_SIDE] = {0};
        floats result[SIDE_BY_SIDE];

        add_terms(&terms, vector, whole, 2 * order, 1, vector_count, sums);
        UNROLLED
        for (size_t strand = 0; strand < LANES; strand++)
            add_terms(&terms, vector, strand, whole, LANES, vector_count, sums);
        UNROLLED
        for (size_t k = 0; k < vector_count; k++)
            result[k] = sums[k];
        memcpy(block + i * pitch, result, count * sizeof *block);
    }
}

VECTORIZED void columns_to_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    size_t first = 0;

    for (; first + SIDE_BY_SIDE * PAIRS <= count; first += SIDE_BY_SIDE * PAIRS)
        project_columns(basis, block + first, count, SIDE_BY_SIDE * PAIRS, SIDE_BY_SIDE);
    for (; first + PAIRS <= count; first += PAIRS)
        project_columns(basis, block + first, count, PAIRS, 1);
    if (first < count)
        project_columns(basis, block + first, count, count - first, 1);
}

VECTORIZED void columns_from_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    const size_t order = basis.order;
    ALIGNED struct cfloat coefficients[MAX_BLOCK];
    struct cfloat factors[MAX_BLOCK_SUBBANDS];

    memcpy(coefficients, block, order * count * sizeof *block);
    for (size_t i = 0; i < order; i++) {
        for (size_t k = 0; k < order; k++)
            factors[k] =
                (struct cfloat){unitary_vector(basis, k)[i], unitary_vector(basis, k)[order + i]};
        combine((struct combination){factors, coefficients, order, count}, block + i * count);
    }
}
