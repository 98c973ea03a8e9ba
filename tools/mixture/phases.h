/* Inner products, and the phases of a block's subbands, which are the encoder's to choose. */
#ifndef MIXTURE_PHASES_H
#define MIXTURE_PHASES_H

#include "sample.h"

#define DOT_LANES 4 /* floats that are summed side by side, so that the compiler can vectorize */

/* The sum of conj(a) b. Most of the training's time is spent here, on vectors as short as
 * a block's subbands, so it is inlined and has fewer lanes than the codec's vector_inner(). */
static inline float complex dot(const float complex *a, const float complex *b, size_t count)
{
    const float *left = (const float *)a;
    const float *right = (const float *)b;
    float straight[DOT_LANES] = {0};
    float crossed[DOT_LANES] = {0};

    for (size_t i = 0; i + DOT_LANES <= 2 * count; i += DOT_LANES) {
        for (size_t lane = 0; lane < DOT_LANES; lane++)
            straight[lane] += left[i + lane] * right[i + lane];
        for (size_t lane = 0; lane < DOT_LANES; lane++)
            crossed[lane] += left[i + lane] * right[i + (lane ^ 1)];
    }

    const float real = (straight[0] + straight[2]) + (straight[1] + straight[3]);
    const float imaginary = (crossed[0] + crossed[2]) - (crossed[1] + crossed[3]);
    return real + imaginary * I + (count % 2 ? conjf(a[count - 1]) * b[count - 1] : 0);
}

static inline float power_of(float complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* Multiplies the vector by the phase of `direction`, unless that is zero. */
void turn(float complex *vector, size_t count, float complex direction);

/* Turns the subbands to agree with each other. `beam` gets their sum, with unit norm or zero. */
void align_subbands(float complex *block, struct block_shape shape, float complex *beam);

#endif
