/* Arrays of complex numbers, a vector of floats at a time. */
#ifndef NTCQ_NUMERIC_PAIRS_H
#define NTCQ_NUMERIC_PAIRS_H

#include "numeric/numbers.h"

#define PAIRS (LANES / 2) /* complex numbers in a vector, each as its two parts */

/* j x, for each of the PAIRS. */
LANEWISE floats pairs_turned(floats x)
{
    return floats_pick(x, x, 1, 0, 3, 2, 5, 4, 7, 6) * (floats){-1, 1, -1, 1, -1, 1, -1, 1};
}

/* As cfloat_product(). In a loop, the signs go to the factor once. */
LANEWISE floats pairs_product(struct cfloat factor, floats x)
{
    return factor.re * x + factor.im * (floats){-1, 1, -1, 1, -1, 1, -1, 1} *
                               floats_pick(x, x, 1, 0, 3, 2, 5, 4, 7, 6);
}

/* The same, with a factor for each. */
LANEWISE floats pairs_products(floats factors, floats x)
{
    return floats_pick(factors, factors, 0, 0, 2, 2, 4, 4, 6, 6) * x +
           floats_pick(factors, factors, 1, 1, 3, 3, 5, 5, 7, 7) * pairs_turned(x);
}

LANEWISE void pairs_conjugate(struct cfloat *x, size_t count)
{
    size_t i = 0;

    for (; i + PAIRS <= count; i += PAIRS)
        floats_store(x + i, floats_load(x + i) * (floats){1, -1, 1, -1, 1, -1, 1, -1});
    ASSUME(count - i < PAIRS);
    for (; i < count; i++)
        x[i] = cfloat_conjugate(x[i]);
}

/* out = factor x. `out` may be `x`. */
LANEWISE void pairs_multiply(struct cfloat *out, struct cfloat factor, const struct cfloat *x,
                             size_t count)
{
    size_t i = 0;

    for (; i + PAIRS <= count; i += PAIRS)
        floats_store(out + i, pairs_product(factor, floats_load(x + i)));
    ASSUME(count - i < PAIRS);
    for (; i < count; i++)
        out[i] = cfloat_product(factor, x[i]);
}

/* sum += factor x */
LANEWISE void pairs_add(struct cfloat *sum, struct cfloat factor, const struct cfloat *x,
                        size_t count)
{
    size_t i = 0;

    for (; i + PAIRS <= count; i += PAIRS)
        floats_store(sum + i, floats_load(sum + i) + pairs_product(factor, floats_load(x + i)));
    ASSUME(count - i < PAIRS);
    for (; i < count; i++)
        sum[i] = cfloat_sum(sum[i], cfloat_product(factor, x[i]));
}

/* The sums below are in single precision, in an order that is no part of any format. */

/* x^H y */
LANEWISE struct cfloat pairs_inner(const struct cfloat *x, const struct cfloat *y, size_t count)
{
    floats re = {0};
    floats im = {0};
    size_t i = 0;

    for (; i + PAIRS <= count; i += PAIRS) {
        re += floats_load(x + i) * floats_load(y + i);
        im += pairs_turned(floats_load(x + i)) * floats_load(y + i);
    }

    struct cfloat sum = {floats_total(re), floats_total(im)};
    for (; i < count; i++)
        sum = cfloat_sum(sum, cfloat_product(cfloat_conjugate(x[i]), y[i]));
    return sum;
}

/* |x - factor y|^2 */
LANEWISE float pairs_distance(const struct cfloat *x, struct cfloat factor, const struct cfloat *y,
                              size_t count)
{
    floats sums = {0};
    size_t i = 0;

    for (; i + PAIRS <= count; i += PAIRS) {
        const floats parts = floats_load(x + i) - pairs_product(factor, floats_load(y + i));

        sums += parts * parts;
    }

    float sum = floats_total(sums);
    for (; i < count; i++)
        sum += cfloat_energy(cfloat_difference(x[i], cfloat_product(factor, y[i])));
    return sum;
}

LANEWISE float pairs_energy(const struct cfloat *x, size_t count)
{
    return pairs_inner(x, x, count).re;
}

#endif
