/* With G = F^H F, the beams take up G A = I - D A of the weights F A. So a choice of streams can be
 * judged from A alone, with no work on the antennas. */
#include "cell/inverse.h"

/* Single precision cannot resolve a smaller pivot. No pivot of NTCQ_MMSE comes near it. */
#define LEAST_PIVOT 1e-7F
#define LEAST_SHIFT 2e-4F

#define HUGE_SHIFT 1e6F /* with which the weights are the beams */

/* A receiver that nulls every other stream keeps about this share of its own, as far as the two are
 * sent differently. */
#define NULLING_GAIN 0.1F

LANEWISE struct cfloats gram_entry(struct square gram, const struct choices *choices, size_t row,
                                   size_t column)
{
    return square_row(gram, choices->of[row].place)[choices->of[column].place];
}

LANEWISE struct cfloats conjugate(struct cfloats a)
{
    return (struct cfloats){a.re, -a.im};
}

LANEWISE floats shift_of(const struct choices *choices, struct choice choice, floats sent_count)
{
    const floats shift = choices->weighting == NTCQ_MMSE
                             ? sent_count * choice.noise + choice.leak + LEAST_SHIFT
                             : sent_count * choices->shift;

    return choices->weighting == NTCQ_MATCHED ? floats_all(HUGE_SHIFT)
                                              : floats_min(shift, floats_all(HUGE_SHIFT));
}

/* Gauss-Jordan elimination, in the form that keeps a matrix Hermitian. It is given -(G + D), and
 * once every pivot has been swept it holds A. */
LANEWISE void sweep(struct square a, size_t pivot, struct cfloats *column)
{
    struct cfloats *own = square_row(a, pivot);
    const floats scale = 1 / floats_max(-own[pivot].re, floats_all(LEAST_PIVOT));

    for (size_t i = 0; i < a.order; i++)
        column[i] = i < pivot ? conjugate(own[i]) : square_row(a, i)[pivot];
    for (size_t i = 0; i < a.order; i++) {
        const struct cfloats factor = cfloats_scaled(column[i], scale);
        struct cfloats *row = square_row(a, i);

        for (size_t k = 0; i != pivot && k <= i; k++) {
            row[k].re = row[k].re + factor.re * column[k].re + factor.im * column[k].im;
            row[k].im = row[k].im + factor.im * column[k].re - factor.re * column[k].im;
        }
        if (i < pivot)
            own[i] = conjugate(factor);
        else
            row[pivot] = factor;
    }
    own[pivot] = (struct cfloats){scale};
}

FUSED void inverse_make(struct inverse *inverse, struct square gram, const struct choices *choices)
{
    const bool is_matched = choices->weighting == NTCQ_MATCHED;
    const floats scale = floats_all(is_matched ? -1 / (HUGE_SHIFT * HUGE_SHIFT) : -1);
    floats sent_count = {0};

    inverse->a.order = choices->count;
    for (size_t i = 0; i < choices->count; i++)
        sent_count += gram_entry(gram, choices, i, i).re;
    for (size_t i = 0; i < choices->count; i++) {
        struct cfloats *row = square_row(inverse->a, i);
        const floats shift = inverse->shifts[i] = shift_of(choices, choices->of[i], sent_count);

        for (size_t k = 0; k < i; k++)
            row[k] = cfloats_scaled(gram_entry(gram, choices, i, k), scale);
        row[i] = (struct cfloats){is_matched ? 1 / shift : -1 - shift};
    }
    for (size_t i = 0; !is_matched && i < choices->count; i++)
        sweep(inverse->a, i, inverse->column);
    inverse->sent_count = sent_count;
}

floats inverse_complete(const struct inverse *inverse)
{
    floats largest = {0};

    for (size_t i = 0; i < inverse->a.order; i++) {
        const struct cfloats *row = square_row(inverse->a, i);

        for (size_t k = 0; k < i; k++)
            square_row(inverse->a, k)[i] = conjugate(row[k]);
        largest = floats_where(row[i].re > 0, floats_max(row[i].re, largest), floats_all(INFINITY));
    }
    return largest;
}

FUSED void inverse_listen(const struct inverse *inverse, struct square gram,
                          const struct choices *choices, bool has_norms)
{
    const floats *shifts = inverse->shifts;
    floats *norms = inverse->norms, *signals = inverse->signals, *overlaps = inverse->overlaps;

    /* First the diagonal of G A, and in the overlaps' place the rest of that of A D A. */
    for (size_t i = 0; i < choices->count; i++) {
        const struct cfloats *row = square_row(inverse->a, i);

        signals[i] = gram_entry(gram, choices, i, i).re * row[i].re;
        overlaps[i] = (floats){0};
        for (size_t k = 0; k < i; k++) {
            const floats match = cfloats_match(gram_entry(gram, choices, i, k), row[k]).re;

            signals[i] += match;
            signals[k] += match;
            overlaps[i] += shifts[k] * cfloats_energy(row[k]);
            overlaps[k] += shifts[i] * cfloats_energy(row[k]);
        }
    }
    for (size_t i = 0; i < choices->count; i++) {
        const struct cfloats *row = square_row(inverse->a, i);
        const floats signal = signals[i] * signals[i];
        const floats norm = has_norms ? norms[i] : row[i].re * signals[i] - overlaps[i];

        /* No beam takes up more than the weights' whole norm, but for rounding. */
        norms[i] = floats_where(signal > 0, 1 / floats_max(norm, signal), (floats){0});
        signals[i] = signal * norms[i];
        overlaps[i] = (floats){0};
        for (size_t k = 0; k < i; k++) {
            overlaps[i] += cfloats_energy(row[k]) * norms[k];
            overlaps[k] += cfloats_energy(row[k]) * norms[i];
        }
    }
    for (size_t i = 0; i < choices->count; i++)
        overlaps[i] *= shifts[i] * shifts[i];
}

/* Near 0, where 1 + x would lose x, the logarithm is its series. */
LANEWISE floats rate_of(floats sinr)
{
    const floats mantissa = (floats)(((ints)(1 + sinr) & 0x7fffff) | bits_of(1));
    const floats t = floats_where(sinr < 1, sinr / (2 + sinr), (mantissa - 1) / (mantissa + 1));
    const floats exponent = floats_of(((ints)(1 + sinr) >> 23) - 127);

    return floats_where(sinr < 1, (floats){0}, exponent) +
           (float)(2 / LOG_OF_2) * t * (1 + t * t * (1.0F / 3 + t * t * (1.0F / 5 + t * t / 7)));
}

FUSED void inverse_add_rates(const struct inverse *inverse, const struct choices *choices,
                             float *rates)
{
    for (size_t i = 0; i < choices->count; i++) {
        const struct choice choice = choices->of[i];
        const floats signal = inverse->signals[i];
        const floats noise = inverse->sent_count * choice.noise;
        floats sinr = signal / (noise + choice.leak + choice.heard * inverse->overlaps[i]);

        if (choice.can_null)
            sinr = floats_max(NULLING_GAIN * (signal - inverse->overlaps[i]) / noise, sinr);
        rates[i] += floats_total(floats_where(sinr > 0, rate_of(sinr), (floats){0}));
    }
}
