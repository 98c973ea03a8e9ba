/* Reverse water-filling in whole bits, on the trained codebooks of 64 states. */
#include "adaptive/format/gaussian.h"

#include "trellis/trained.h"

#define RANK_BITS  FORMAT(3) /* of a float's fraction, which makes 8 ranks to an octave */
#define RANK_COUNT 256       /* more than the least variance calls for */

/* What is left of a unit variance after 0 to 6 bits. */
static const float distortions[] =
    FORMAT_TABLE(1.F, 0.548F, 0.288F, 0.148F, 0.076F, 0.038F, 0.0194F);

/* What a coefficient's next bit removes, ranked from 1 down. A float's leading bits are near enough
 * its logarithm. */
static size_t rank_of(float variance, unsigned bits)
{
    const float worth = variance * (distortions[bits] - distortions[bits + 1]);
    uint32_t pattern;

    memcpy(&pattern, &worth, sizeof pattern);
    const size_t rank = (127U << RANK_BITS) - (pattern >> (23 - RANK_BITS));
    return rank < RANK_COUNT ? rank : RANK_COUNT - 1;
}

static void give_bits(struct allocation *allocation, size_t bit_count)
{
    uint16_t counts[RANK_COUNT] = {0};
    uint8_t ranks[MAX_BLOCK][NTCQ_MAX_BITS];
    size_t last = 0;

    for (size_t i = 0; i < allocation->size; i++)
        for (unsigned bits = 0; bits < NTCQ_MAX_BITS; bits++)
            counts[ranks[i][bits] = (uint8_t)rank_of(allocation->variances[i], bits)]++;
    for (; last < RANK_COUNT && counts[last] <= bit_count; last++)
        bit_count -= counts[last];

    /* The last rank gets what is left, first come, first served. */
    for (size_t i = 0; i < allocation->size; i++) {
        uint8_t bits = 0;

        for (size_t k = 0; k < NTCQ_MAX_BITS; k++)
            bits = (uint8_t)(bits + (ranks[i][k] < last));
        for (; bits < NTCQ_MAX_BITS && ranks[i][bits] == last && bit_count > 0; bit_count--)
            bits++;
        allocation->bits[i] = bits;
    }
}

void gaussian_allocate(struct allocation *allocation, size_t bit_count)
{
    size_t places[NTCQ_MAX_BITS + 1] = {0};

    give_bits(allocation, bit_count);
    for (size_t i = 0; i < allocation->size; i++)
        places[allocation->bits[i]]++;
    allocation->stage_count = allocation->size - places[0];
    for (size_t bits = 0, after = allocation->size; bits <= NTCQ_MAX_BITS; bits++)
        places[bits] = after -= places[bits];
    for (size_t i = 0; i < allocation->size; i++)
        allocation->order[places[allocation->bits[i]]++] = (uint16_t)i;
}

void gaussian_code(struct coder *coder, const struct allocation *allocation, struct path *path)
{
    for (size_t stage = 0; stage < allocation->stage_count; stage++)
        path->symbols[stage] = (uint8_t)code_uniform(
            coder, path->symbols[stage], 1U << allocation->bits[allocation->order[stage]]);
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
        errors[i] = allocation->variances[i] * distortions[allocation->bits[i]];
}
