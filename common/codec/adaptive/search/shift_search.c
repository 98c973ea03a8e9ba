/* An antenna's product with another is free of the subbands' phases. Its spectrum peaks at the
 * delay between the two, which on a radio without shifts is next to zero. */
#include "adaptive/search/shift_search.h"

#define LEAST_COHERENCE 0.4F /* of a peak that is more than chance */
#define LEAST_RATIO     3    /* of its energy, to any within a tap of zero */

/* The energy at each step, as a share of the most that there could be. */
static void find_spectrum(struct frame_shape frame, const struct cfloat *entries, size_t antenna,
                          const struct cfloat *turns, float *shares)
{
    struct cfloat sums[SHIFT_STEPS] = {0};
    float most = 1e-9F;

    for (size_t rank = 0; rank < frame.subband_count; rank++) {
        const struct cfloat *subband = entries + shape_place(frame, rank) * frame.antenna_count;
        const struct cfloat product =
            cfloat_product(subband[antenna], cfloat_conjugate(subband[0]));

        most += sqrtf(cfloat_energy(product));
        for (size_t step = 0; step < SHIFT_STEPS; step++)
            sums[step] =
                cfloat_sum(sums[step], cfloat_product(product, turns[rank * step % SHIFT_STEPS]));
    }
    for (size_t step = 0; step < SHIFT_STEPS; step++)
        shares[step] = cfloat_energy(sums[step]) / (most * most);
}

struct shifts shifts_find(struct frame_shape frame, const struct cfloat *entries)
{
    const size_t tap = SHIFT_STEPS / frame.subband_count;
    struct cfloat turns[SHIFT_STEPS];
    struct shifts shifts = {0};
    float peaks = 0;
    float unshifted = 0;

    for (unsigned step = 0; step < SHIFT_STEPS; step++)
        turns[step] = cfloat_conjugate(cfloat_of(turn_of(step, SHIFT_STEPS)));
    for (size_t i = 1; i < frame.antenna_count; i++) {
        float shares[SHIFT_STEPS];

        find_spectrum(frame, entries, i, turns, shares);
        shifts.steps[i] = (uint8_t)first_greatest(shares, SHIFT_STEPS);
        peaks += shares[shifts.steps[i]];
        unshifted +=
            fmaxf(greatest(shares, tap + 1), greatest(shares + SHIFT_STEPS - tap - 1, tap + 1));
    }
    shifts.are_used = peaks > fmaxf(LEAST_RATIO * unshifted, LEAST_COHERENCE * LEAST_COHERENCE *
                                                                 (float)(frame.antenna_count - 1));
    return shifts;
}
