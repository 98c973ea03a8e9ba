/* All here but drops_choose() is part of the format. */
#include "layers/strengths.h"

#include "numeric/bit_string.h"
#include "numeric/numbers.h"

#define EMPTY ((1U << DROP_BITS) - 1) /* the layer, and all after it */

/* In octaves of power, which are 3 dB. */
static const float drop_sizes[EMPTY] = FORMAT_TABLE(0, 0.4F, 0.8F, 1.2F, 1.6F, 2.F, 2.4F, 2.8F,
                                                    3.3F, 3.9F, 4.6F, 5.4F, 6.5F, 8.F, 10.F);

#define LEAST_SHARE 1e-4 /* of the first layer's energy, under which a layer is empty */

/* A layer that is twice as strong gets BITS_PER_OCTAVE more bits for each significant coefficient.
 * At low rates, one coefficient is significant for every BITS_PER_COEFFICIENT bits. */
#define BITS_PER_OCTAVE      FORMAT(0.6)
#define BITS_PER_COEFFICIENT FORMAT(4.)

struct drops drops_choose(const double *energies, size_t layer_count)
{
    struct drops drops = {layer_count};
    double reached = 0;

    for (size_t layer = 1; layer < layer_count; layer++) {
        unsigned *drop = &drops.of[layer - 1];

        if (energies[layer] < LEAST_SHARE * energies[0]) {
            *drop = EMPTY;
            continue;
        }

        const double wanted = binary_log(energies[0] / energies[layer]) - reached;
        while (*drop + 1 < EMPTY && 2 * wanted > drop_sizes[*drop] + drop_sizes[*drop + 1])
            ++*drop;
        reached += drop_sizes[*drop];
    }
    return drops;
}

void drops_write(const struct drops *drops, uint8_t *bytes)
{
    for (size_t i = 0; i + 1 < drops->layer_count; i++)
        bits_put(bytes, i * DROP_BITS, drops->of[i], DROP_BITS);
}

struct drops drops_read(const uint8_t *bytes, size_t position, size_t layer_count)
{
    struct drops drops = {layer_count};

    for (size_t i = 0; i + 1 < layer_count; i++)
        drops.of[i] = bits_get(bytes, position + i * DROP_BITS, DROP_BITS);
    return drops;
}

struct strengths strengths_of(const struct drops *drops)
{
    struct strengths strengths = {1, {1}};
    float octaves = 0;
    float sum = 1;

    for (; strengths.count < drops->layer_count && drops->of[strengths.count - 1] != EMPTY;
         strengths.count++) {
        octaves += drop_sizes[drops->of[strengths.count - 1]];
        sum += strengths.shares[strengths.count] = octaves > 0 ? (float)binary_power(-octaves) : 1;
    }
    for (size_t layer = 0; layer < strengths.count; layer++)
        strengths.shares[layer] /= sum;
    return strengths;
}

/* Reverse water-filling, from the weakest layer up. Each leaves at least `least` bits for every
 * stronger one. */
void strengths_share_bits(const struct strengths *strengths, size_t bit_count, size_t weight_count,
                          size_t least, size_t most, size_t budgets[NTCQ_MAX_LAYERS])
{
    const double even = (double)bit_count / (double)strengths->count;
    const double slope = BITS_PER_OCTAVE / (BITS_PER_COEFFICIENT / even + 1 / (double)weight_count);

    for (size_t count = strengths->count; count > 0; count--) {
        double octaves = 0; /* of the weakest, under the mean of those that are left */

        for (size_t layer = 0; layer + 1 < count; layer++)
            octaves += binary_log(strengths->shares[layer] / strengths->shares[count - 1]);

        const double wanted = ((double)bit_count - slope * octaves) / (double)count;
        const size_t budget = (size_t)fmin(fmax(wanted, (double)least), (double)most);
        const size_t spare = bit_count - (count - 1) * least;
        bit_count -= budgets[count - 1] = budget < spare ? budget : spare;
    }
}
