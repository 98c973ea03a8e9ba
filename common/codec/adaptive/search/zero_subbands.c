/* Fills subbands of zeros by linear prediction. Burg's method fits two taps for all antennas
 * together, and the resulting filter is always stable. */
#include "adaptive/search/zero_subbands.h"

struct band {
    struct cfloat *block;
    const bool *is_zero;
    ptrdiff_t subband_count;
    size_t antenna_count;
};

static bool is_used(const struct band *band, ptrdiff_t subband)
{
    return subband >= 0 && subband < band->subband_count && !band->is_zero[subband];
}

static struct cfloat *vector_at(const struct band *band, ptrdiff_t subband)
{
    return band->block + (size_t)subband * band->antenna_count;
}

/* x + weight y */
static struct cfloat plus(struct cfloat x, struct cfloat weight, struct cfloat y)
{
    return cfloat_sum(x, cfloat_product(weight, y));
}

/* The reflection coefficient at a lag of 1, for which `first` is zero, or of 2. */
static struct cfloat reflection(const struct band *band, ptrdiff_t lag, struct cfloat first)
{
    const struct cfloat back = cfloat_scaled(first, -1);
    struct cfloat sum = {0, 0};
    float energy = 1e-12F;

    for (ptrdiff_t k = lag; k < band->subband_count; k++) {
        if (!is_used(band, k) || !is_used(band, k - 1) || !is_used(band, k - lag))
            continue;
        for (size_t i = 0; i < band->antenna_count; i++) {
            const struct cfloat between = vector_at(band, k - 1)[i];
            const struct cfloat ahead = plus(vector_at(band, k)[i], back, between);
            const struct cfloat behind =
                plus(vector_at(band, k - lag)[i], cfloat_conjugate(back), between);

            sum = plus(sum, cfloat_conjugate(behind), ahead);
            energy += cfloat_energy(ahead) + cfloat_energy(behind);
        }
    }
    return cfloat_scaled(sum, 2 / energy);
}

/* Extrapolates from subband `edge` into the `length` after it, or before it if `way` is -1. If the
 * gap is also filled from its other side, the two are cross-faded linearly. */
static void continue_from(const struct band *band, const struct cfloat reflections[2],
                          ptrdiff_t edge, ptrdiff_t way, ptrdiff_t length)
{
    const bool has_second = is_used(band, edge - way);
    const bool is_met = is_used(band, edge + way * (length + 1));
    const struct cfloat second = has_second ? reflections[1] : (struct cfloat){0, 0};
    struct cfloat taps[] = {
        plus(reflections[0], cfloat_scaled(second, -1), cfloat_conjugate(reflections[0])), second};

    for (size_t i = 0; way < 0 && i < 2; i++)
        taps[i] = cfloat_conjugate(taps[i]);
    for (size_t i = 0; i < band->antenna_count; i++) {
        struct cfloat last = vector_at(band, edge)[i];
        struct cfloat before = vector_at(band, has_second ? edge - way : edge)[i];

        for (ptrdiff_t k = 1; k <= length; k++) {
            const struct cfloat next =
                cfloat_snapped(plus(cfloat_product(taps[0], last), taps[1], before));
            struct cfloat *entry = &vector_at(band, edge + way * k)[i];

            *entry = cfloat_sum(
                *entry, cfloat_scaled(next, is_met ? 1 - (float)k / (float)(length + 1) : 1));
            before = last;
            last = next;
        }
    }
}

void zero_subbands_fill(struct cfloat *block, const bool *is_zero, size_t subband_count,
                        size_t antenna_count)
{
    const struct band band = {block, is_zero, (ptrdiff_t)subband_count, antenna_count};
    const struct cfloat first = reflection(&band, 1, (struct cfloat){0, 0});
    const struct cfloat reflections[] = {first, reflection(&band, 2, first)};

    for (ptrdiff_t start = 0, end; start < band.subband_count; start = end + 1) {
        for (end = start; end < band.subband_count && is_zero[end];)
            end++;
        if (end > start && is_used(&band, start - 1))
            continue_from(&band, reflections, start - 1, 1, end - start);
        if (end > start && is_used(&band, end))
            continue_from(&band, reflections, end, -1, end - start);
    }
}
