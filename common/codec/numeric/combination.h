/* A weighted sum of the rows of a complex matrix, with a row's entries side by side. */
#ifndef NTCQ_NUMERIC_COMBINATION_H
#define NTCQ_NUMERIC_COMBINATION_H

#include "numeric/pairs.h"

#define SIDE_BY_SIDE 4 /* vectors of sums, which hide the time that each addition takes */

/* The terms are added in their order. */
struct combination {
    const struct cfloat *factors, *rows;
    size_t count, length;
};

LANEWISE void combine_vectors(struct combination terms, size_t first, size_t vector_count,
                              struct cfloat *restrict sum)
{
    floats sums[2 * SIDE_BY_SIDE] = {0};

    for (size_t term = 0; term < terms.count; term++) {
        const struct cfloat *row = terms.rows + term * terms.length + first;

        UNROLLED
        for (size_t k = 0; k < vector_count; k++)
            sums[k] += pairs_product(terms.factors[term], floats_load(row + k * PAIRS));
    }
    UNROLLED
    for (size_t k = 0; k < vector_count; k++)
        floats_store(sum + first + k * PAIRS, sums[k]);
}

LANEWISE void combine(struct combination terms, struct cfloat *restrict sum)
{
    size_t i = 0;

    for (; i + 2 * SIDE_BY_SIDE * PAIRS <= terms.length; i += 2 * SIDE_BY_SIDE * PAIRS)
        combine_vectors(terms, i, 2 * SIDE_BY_SIDE, sum);
    for (; i + SIDE_BY_SIDE * PAIRS <= terms.length; i += SIDE_BY_SIDE * PAIRS)
        combine_vectors(terms, i, SIDE_BY_SIDE, sum);
    for (; i < terms.length && terms.length >= PAIRS; i += PAIRS) /* the last may overlap */
        combine_vectors(terms, i + PAIRS < terms.length ? i : terms.length - PAIRS, 1, sum);
    for (; i < terms.length; i++) {
        struct cfloat own = {0, 0};

        for (size_t term = 0; term < terms.count; term++)
            own = cfloat_sum(
                own, cfloat_product(terms.factors[term], terms.rows[term * terms.length + i]));
        sum[i] = own;
    }
}

#endif
