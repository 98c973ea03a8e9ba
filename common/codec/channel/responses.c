/* Takes PAIRS rows at a time, whose responses then fill one vector. */
#include "channel/responses.h"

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

LANEWISE void turn_beam(const struct cfloat *beam, size_t length, struct cfloat *turned)
{
    for (size_t i = 0; i + LANES <= length; i += LANES)
        wide_store(turned + i, wide_turned_back(wide_load(beam + i)));
}

/* Those past the last are the first of these again. */
LANEWISE void pick_rows(struct rows rows, size_t first, const struct cfloat *some[PAIRS])
{
    UNROLLED
    for (size_t k = 0; k < PAIRS; k++)
        some[k] = rows.entries + (first + k < rows.count ? first + k : first) * rows.length;
}

WIDE(void, responses_find)
(struct rows rows, const struct cfloat *beam, struct cfloat *restrict responses)
{
    WIDE_ALIGNED struct cfloat turned[NTCQ_MAX_ANTENNAS];

    turn_beam(beam, rows.length, turned);
    for (size_t first = 0; first < rows.count; first += PAIRS) {
        const struct cfloat *some[PAIRS];

        pick_rows(rows, first, some);

        const floats found = responses_of(some, rows.length, beam, turned);
        if (first + PAIRS <= rows.count)
            floats_store(responses + first, found);
        else
            memcpy(responses + first, &found, (rows.count - first) * sizeof *responses);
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
    turn_beam(beam, length, turned);
    for (size_t first = 0; first < rows.count; first += PAIRS) {
        const ints is_real = (ints){0, 0, 1, 1, 2, 2, 3, 3} < (int32_t)(rows.count - first);
        const struct cfloat *some[PAIRS];
        float factors[LANES];

        pick_rows(rows, first, some);
        floats_store(
            factors,
            floats_where(is_real, weight * responses_of(some, length, beam, turned), (floats){0}));
        add_rows(some, length, factors, sum, by_im);
    }
    pairs_add(sum, (struct cfloat){0, 1}, by_im, length);
}
