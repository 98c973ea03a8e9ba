/* A weighted sum of the rows of a complex matrix, with a row's entries side by side. */
#ifndef NTCQ_NUMERIC_COMBINATION_H
#define NTCQ_NUMERIC_COMBINATION_H

#include "numeric/pairs.h"
#include "numeric/wide.h"

#define SIDE_BY_SIDE 4 /* vectors of sums, which hide the time that each addition takes */

/* The terms are added in their order. */
struct combination {
    const struct cfloat *factors, *rows;
    size_t count, length;
};

LANEWISE void combine_wide(struct combination terms, size_t first, size_t vector_count,
                           struct cfloat *restrict sum)
{
    wide sums[SIDE_BY_SIDE] = {0};

    for (size_t term = 0; term < terms.count; term++) {
        const struct cfloat *row = terms.rows + term * terms.length + first;
        const struct cfloat factor = terms.factors[term];
        const wide crossed = wide_scaled(wide_of(PAIR_SIGNS, PAIR_SIGNS), factor.im);

        UNROLLED
        for (size_t k = 0; k < vector_count; k++) {
            const wide x = wide_load(row + k * LANES);

            sums[k] = wide_sum(sums[k], wide_sum(wide_scaled(x, factor.re),
                                                 wide_product(crossed, wide_parts_swapped(x))));
        }
    }
    UNROLLED
    for (size_t k = 0; k < vector_count; k++)
        wide_store(sum + first + k * LANES, sums[k]);
}

LANEWISE void combine_pairs(struct combination terms, size_t first, struct cfloat *restrict sum)
{
    floats own = {0};

    for (size_t term = 0; term < terms.count; term++)
        own += pairs_product(terms.factors[term],
                             floats_load(terms.rows + term * terms.length + first));
    floats_store(sum + first, own);
}

LANEWISE void combine(struct combination terms, struct cfloat *restrict sum)
{
    size_t i = 0;

    for (; i + SIDE_BY_SIDE * LANES <= terms.length; i += SIDE_BY_SIDE * LANES)
        combine_wide(terms, i, SIDE_BY_SIDE, sum);
    for (; i + SIDE_BY_SIDE * PAIRS <= terms.length; i += SIDE_BY_SIDE * PAIRS)
        combine_wide(terms, i, SIDE_BY_SIDE / 2, sum);
    for (; i < terms.length && terms.length >= PAIRS; i += PAIRS) /* the last may overlap */
        combine_pairs(terms, i + PAIRS < terms.length ? i : terms.length - PAIRS, sum);
    for (; i < terms.length; i++) {
        struct cfloat own = {0, 0};

        for (size_t term = 0; term < terms.count; term++)
            own = cfloat_sum(
                own, cfloat_product(terms.factors[term], terms.rows[term * terms.length + i]));
        sum[i] = own;
    }
}

#endif
