/* A quality's bits, from the lowest: whether the power is over the user's own noise, its count of
 * receive antennas, and then for each layer the power and the miss. */
#include <math.h>

#include "ntcq.h"

#define HEAD_BITS 3
#define MOST_RX   3 /* as a power of 2 */

/* So many bits count decibels from the least. */
struct scale {
    unsigned bits;
    int least_db;
};

static const struct scale power_scale = {10, -512}; /* estimates may have any scale */
static const struct scale miss_scale = {5, -26};    /* of what is missed over what is not */

static uint64_t step_of(double ratio, struct scale scale)
{
    return (uint64_t)fmin(fmax(round(10 * log10(ratio)) - scale.least_db, 1),
                          (1U << scale.bits) - 1);
}

static float take_ratio(uint64_t *bits, struct scale scale)
{
    const int step = (int)(*bits & ((1U << scale.bits) - 1));

    *bits >>= scale.bits;
    return powf(10, (float)(step + scale.least_db) / 10);
}

unsigned ntcq_quality_bits(unsigned layer_count)
{
    return HEAD_BITS + layer_count * (power_scale.bits + miss_scale.bits);
}

uint64_t ntcq_quality_pack(const struct ntcq_quality *quality, unsigned layer_count)
{
    const double noise = quality->noise > 0 ? quality->noise : 1;
    uint64_t bits = 0;
    unsigned rx_power = 0;

    for (size_t i = layer_count < NTCQ_MAX_LAYERS ? layer_count : NTCQ_MAX_LAYERS; i-- > 0;) {
        bits = bits << miss_scale.bits |
               step_of(quality->miss[i] / (1.0 - quality->miss[i]), miss_scale);
        bits = bits << power_scale.bits | step_of(quality->power[i] / noise, power_scale);
    }
    while (rx_power < MOST_RX && 2U << rx_power <= quality->rx_count)
        rx_power++;
    return bits << HEAD_BITS | rx_power << 1 | (quality->noise > 0);
}

struct ntcq_quality ntcq_quality_unpack(uint64_t bits, unsigned layer_count)
{
    struct ntcq_quality quality = {.noise = (float)(bits & 1), 1U << (bits >> 1 & MOST_RX)};

    if (bits == 0)
        return (struct ntcq_quality){0};
    bits >>= HEAD_BITS;
    for (size_t i = 0; i < layer_count && i < NTCQ_MAX_LAYERS; i++) {
        quality.power[i] = take_ratio(&bits, power_scale);
        quality.miss[i] = 1 / (1 + 1 / take_ratio(&bits, miss_scale));
    }
    return quality;
}
