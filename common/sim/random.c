/* The SplitMix64 generator, and the distributions drawn from it. */
#include "sim/random.h"

#include <math.h>

struct random random_seeded(uint64_t seed, uint64_t stream)
{
    struct random random = {seed};

    random.state = random_bits(&random) + stream;
    random.state = random_bits(&random);
    return random;
}

uint64_t random_bits(struct random *random)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;

    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

double random_uniform(struct random *random)
{
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

uint64_t random_below(struct random *random, uint64_t bound)
{
    return (uint64_t)(random_uniform(random) * (double)bound);
}

double complex random_gaussian(struct random *random)
{
    /* Its energy is exponential and its phase uniform. */
    double radius = sqrt(-log(1 - random_uniform(random)));
    double angle = 2 * M_PI * random_uniform(random);

    return radius * cos(angle) + radius * sin(angle) * I;
}
