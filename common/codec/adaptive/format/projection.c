/* A coefficient is a sum over 2 x order real terms: a basis vector's real parts times x, and then
 * its imaginary parts times -j x. The terms past the last whole group of strands are added first,
 * and then each strand's sum in turn. All the loops here keep that order. */
#include "adaptive/format/projection.h"

#include "adaptive/format/strip.h"
#include "numeric/combination.h"

#define LEAST_STRIP_ROWS 6 /* fewer are faster one by one, and so are any without AVX-512 */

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

VECTORIZED static void project_rows(struct unitary basis, struct cfloat *block, size_t count)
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
VECTORIZED static void rebuild_rows(struct unitary basis, struct cfloat *block, size_t count)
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

static void run_columns(void (*run)(struct unitary, struct strip), struct unitary basis,
                        struct cfloat *block, size_t count)
{
    for (size_t first = 0; first < count; first += STRIP_COLUMNS)
        run(basis,
            (struct strip){block + first,
                           count - first < STRIP_COLUMNS ? count - first : STRIP_COLUMNS, count});
}

/* Returns how many rows it has done. */
static size_t run_rows(void (*run)(struct unitary, struct strip), struct unitary basis,
                       struct cfloat *block, size_t count)
{
    size_t done = 0;

    while (HAS_AVX512 && basis.order >= PAIRS && count - done >= LEAST_STRIP_ROWS) {
        const size_t some = count - done < STRIP_COLUMNS ? count - done : STRIP_COLUMNS;

        run(basis, (struct strip){block + done * basis.order, some, basis.order, true});
        done += some;
    }
    return done;
}

void rows_to_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    const size_t done = run_rows(WIDEST(strip_to_basis), basis, block, count);

    project_rows(basis, block + done * basis.order, count - done);
}

void rows_from_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    const size_t done = run_rows(WIDEST(strip_from_basis), basis, block, count);

    rebuild_rows(basis, block + done * basis.order, count - done);
}

void columns_to_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    run_columns(WIDEST(strip_to_basis), basis, block, count);
}

void columns_from_basis(struct unitary basis, struct cfloat *block, size_t count)
{
    run_columns(WIDEST(strip_from_basis), basis, block, count);
}
