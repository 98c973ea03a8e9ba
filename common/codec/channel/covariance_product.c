/* Takes PAIRS rows at a time: first their responses to the beam, which then fill one vector, and
 * then the sum of the rows with those as factors. */
#include "channel/covariance_product.h"

#include "ntcq.h"
#include "numeric/pairs.h"

/* Lane k of the result is the sum of parts[k]. */
LANEWISE floats totals_of(const floats parts[LANES])
{
    floats twos[LANES / 2];
    floats fours[2];

    UNROLLED
    for (size_t k = 0; k < LANES / 2; k++)
        twos[k] = floats_pick(parts[2 * k], parts[2 * k + 1], 0, 8, 1, 9, 4, 12, 5, 13) +
                  floats_pick(parts[2 * k], parts[2 * k + 1], 2, 10, 3, 11, 6, 14, 7, 15);
    UNROLLED
    for (size_t k = 0; k < 2; k++)
        fours[k] = floats_pick(twos[2 * k], twos[2 * k + 1], 0, 1, 8, 9, 4, 5, 12, 13) +
                   floats_pick(twos[2 * k], twos[2 * k + 1], 2, 3, 10, 11, 6, 7, 14, 15);
    return floats_pick(fours[0], fours[1], 0, 1, 2, 3, 8, 9, 10, 11) +
           floats_pick(fours[0], fours[1], 4, 5, 6, 7, 12, 13, 14, 15);
}

/* `turned` is -j times the beam, as far as whole wide vectors go. */
LANEWISE floats responses_of(const struct cfloat *const rows[PAIRS], size_t length,
                             const struct cfloat *beam, const struct cfloat *turned)
{
    const size_t whole = length / LANES * LANES;
    floats parts[LANES];

    UNROLLED
    for (size_t first = 0; first < LANES; first += WIDE_SUMS) {
        wide sums[WIDE_SUMS] = {0};

        for (size_t i = 0; i < whole; i += LANES) {
            UNROLLED
            for (size_t k = 0; k < WIDE_SUMS; k++)
                sums[k] = wide_sum(sums[k], wide_product(wide_load(rows[(first + k) / 2] + i),
                                                         wide_load((k % 2 ? turned : beam) + i)));
        }
        UNROLLED
        for (size_t k = 0; k < WIDE_SUMS; k++)
            parts[first + k] = wide_low(sums[k]) + wide_high(sums[k]);
    }

    floats responses = totals_of(parts);
    for (size_t i = whole; i < length; i++)
        responses += pairs_product(beam[i], (floats){rows[0][i].re, -rows[0][i].im, rows[1][i].re,
                                                     -rows[1][i].im, rows[2][i].re, -rows[2][i].im,
                                                     rows[3][i].re, -rows[3][i].im});
    return responses;
}

/* The factors' real parts go to one sum, and their imaginary parts to another. */
LANEWISE void add_rows(const struct cfloat *const rows[PAIRS], size_t length, const float *factors,
                       struct cfloat *restrict by_re, struct cfloat *restrict by_im)
{
    size_t i = 0;

    for (; i + LANES <= length; i += LANES) {
        wide re = wide_load(by_re + i);
        wide im = wide_load(by_im + i);

        UNROLLED
        for (size_t k = 0; k < PAIRS; k++) {
            re = wide_sum(re, wide_scaled(wide_load(rows[k] + i), factors[2 * k]));
            im = wide_sum(im, wide_scaled(wide_load(rows[k] + i), factors[2 * k + 1]));
        }
        wide_store(by_re + i, re);
        wide_store(by_im + i, im);
    }
    for (; i < length; i++) {
        UNROLLED
        for (size_t k = 0; k < PAIRS; k++) {
            by_re[i] = cfloat_sum(by_re[i], cfloat_scaled(rows[k][i], factors[2 * k]));
            by_im[i] = cfloat_sum(by_im[i], cfloat_scaled(rows[k][i], factors[2 * k + 1]));
        }
    }
}

WIDE(void, covariance_product)
(struct rows rows, const struct cfloat *beam, float weight, struct cfloat *restrict sum)
{
    const size_t length = rows.length;
    WIDE_ALIGNED struct cfloat turned[NTCQ_MAX_ANTENNAS];
    WIDE_ALIGNED struct cfloat by_im[NTCQ_MAX_ANTENNAS];

    for (size_t i = 0; i < length; i += LANES)
        wide_store(by_im + i, (wide){0});
    for (size_t i = 0; i + LANES <= length; i += LANES)
        wide_store(turned + i, wide_of(-pairs_turned(floats_load(beam + i)),
                                       -pairs_turned(floats_load(beam + i + PAIRS))));
    for (size_t first = 0; first < rows.count; first += PAIRS) {
        const struct cfloat *some[PAIRS];
        float factors[LANES];

        UNROLLED
        for (size_t k = 0; k < PAIRS; k++)
            some[k] = rows.entries + (first + k < rows.count ? first + k : first) * length;

        const ints is_real = (ints){0, 0, 1, 1, 2, 2, 3, 3} < (int32_t)(rows.count - first);
        floats_store(
            factors,
            floats_where(is_real, weight * responses_of(some, length, beam, turned), (floats){0}));
        add_rows(some, length, factors, sum, by_im);
    }
    pairs_add(sum, (struct cfloat){0, 1}, by_im, length);
}
