/* Reverse water-filling in whole bits, on the trained codebooks of 64 states. */
#include "adaptive/format/gaussian.h"

#include "trellis/trained.h"

#define RANK_BITS  FORMAT(3) /* of a float's fraction, which makes 8 ranks to an octave */
#define RANK_COUNT 256       /* more than the least variance calls for */

/* Ranks the distortion that a coefficient's next bit would remove: 0 for a distortion of 1, and
 * higher for less. A float's leading bits approximate its logarithm. */
LANEWISE uint8_t rank_of(float variance, unsigned bits)
{
    const float worth = variance * (gaussian_distortion(bits) - gaussian_distortion(bits + 1));
    const uint32_t rank = (127U << RANK_BITS) - ((uint32_t)bits_of(worth) >> (23 - RANK_BITS));

    return (uint8_t)(rank < RANK_COUNT ? rank : RANK_COUNT - 1);
}

/* The ranks of each coefficient's first bit, second bit and so on. */
struct ranks {
    uint8_t of[NTCQ_MAX_BITS][MAX_BLOCK];
};

/* Gives each coefficient its bits that rank before `last`, and returns how many those are. */
LANEWISE size_t give_before(const struct ranks *ranks, uint8_t last, size_t size,
                            uint8_t *restrict bits)
{
    uint16_t count = 0;

    for (size_t i = 0; i < size; i++) {
        uint8_t own = 0;

        UNROLLED
        for (size_t k = 0; k < NTCQ_MAX_BITS; k++)
            own = (uint8_t)(own + (ranks->of[k][i] < last));
        bits[i] = own;
        count = (uint16_t)(count + own);
    }
    return count;
}

LANEWISE void give_bits(struct allocation *allocation, size_t bit_count)
{
    const size_t size = allocation->size;
    uint8_t *bits = allocation->bits;
    struct ranks ranks;
    uint8_t last = 0;

    for (unsigned k = 0; k < NTCQ_MAX_BITS; k++)
        for (size_t i = 0; i < size; i++)
            ranks.of[k][i] = rank_of(allocation->variances[i], k);
    for (uint8_t step = RANK_COUNT / 2; step > 0; step /= 2)
        last |= give_before(&ranks, last | step, size, bits) <= bit_count ? step : 0;
    bit_count -= give_before(&ranks, last, size, bits);

    /* The remaining bits go to those of rank `last`, in the order of the coefficients. */
    for (size_t i = 0; i < size && bit_count > 0; i++)
        for (; bits[i] < NTCQ_MAX_BITS && ranks.of[bits[i]][i] == last && bit_count > 0;
             bit_count--)
            bits[i]++;
}

VECTORIZED void gaussian_allocate(struct allocation *allocation, size_t bit_count)
{
    uint16_t served[MAX_BLOCK];
    size_t count = 0;

    give_bits(allocation, bit_count);
    for (size_t i = 0; i < allocation->size; i++) {
        served[count] = (uint16_t)i;
        count += allocation->bits[i] > 0;
    }

    /* Each pass places the coefficients that have exactly `bits` bits, and keeps the rest for the
     * next. */
    allocation->stage_count = count;
    for (size_t bits = 1, last = count; last > 0; bits++) {
        uint16_t own[MAX_BLOCK];
        size_t own_count = 0;
        size_t kept = 0;

        for (size_t i = 0; i < last; i++) {
            const uint16_t index = served[i];
            const bool is_own = allocation->bits[index] == bits;

            own[own_count] = served[kept] = index;
            own_count += is_own;
            kept += !is_own;
        }
        memcpy(allocation->order + kept, own, own_count * sizeof *own);
        last = kept;
    }
}

void gaussian_code(struct coder *coder, const struct allocation *allocation, struct path *path)
{
    for (size_t stage = 0; stage < allocation->stage_count; stage++)
        path->symbols[stage] = (uint8_t)code_bits(coder, path->symbols[stage],
                                                  allocation->bits[allocation->order[stage]]);
}

void gaussian_rebuild(const struct allocation *allocation, const struct path *path,
                      struct cfloat *coefficients)
{
    const trained_point *points = trained_points(GAUSSIAN_STATES, 1);
    size_t branch = 0;

    memset(coefficients, 0, allocation->size * sizeof *coefficients);
    for (size_t stage = 0; stage < allocation->stage_count; stage++) {
        const size_t i = allocation->order[stage];
        const unsigned bits = allocation->bits[i];

        branch = branch % GAUSSIAN_STATES << bits | path->symbols[stage];
        const int8_t *point = points[trained_offset(GAUSSIAN_STATES, bits) + branch];
        coefficients[i] = cfloat_scaled((struct cfloat){point[0], point[1]},
                                        sqrtf(allocation->variances[i]) / TRAINED_UNIT);
    }
}

void gaussian_errors(const struct allocation *allocation, float *errors)
{
    for (size_t i = 0; i < allocation->size; i++)
        errors[i] = allocation->variances[i] * gaussian_distortion(allocation->bits[i]);
}
