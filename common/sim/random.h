/* Seeded random numbers for simulations. Not for keys. */
#ifndef SIM_RANDOM_H
#define SIM_RANDOM_H

#include <complex.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

/* Different streams of one seed are unrelated, as are different seeds. */
struct random random_seeded(uint64_t seed, uint64_t stream);

uint64_t random_bits(struct random *random);

/* From 0 up to, but not including, 1. */
double random_uniform(struct random *random);

/* From 0 up to, but not including, `bound`. */
uint64_t random_below(struct random *random, uint64_t bound);

/* Circularly symmetric, with unit variance. */
double complex random_gaussian(struct random *random);

#endif
