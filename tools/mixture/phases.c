/* Aligns the phases of a block's subbands. */
#include "phases.h"

#include <math.h>

#define ALIGNING_ROUNDS 4

void turn(float complex *vector, size_t count, float complex direction)
{
    const float length = cabsf(direction);

    if (!isnormal(length))
        return;
    for (size_t i = 0; i < count; i++)
        vector[i] *= direction / length;
}

static void turn_toward(float complex *vector, const float complex *target, size_t count)
{
    turn(vector, count, dot(vector, target, count));
}

static void sum_subbands(const float complex *block, struct block_shape shape, float complex *beam)
{
    const size_t count = shape.antenna_count;

    for (size_t m = 0; m < count; m++) {
        beam[m] = 0;
        for (size_t u = 0; u < shape.subband_count; u++)
            beam[m] += block[u * count + m];
    }

    const float norm = sqrtf(crealf(dot(beam, beam, count)));
    for (size_t m = 0; norm > 0 && m < count; m++)
        beam[m] /= norm;
}

void align_subbands(float complex *block, struct block_shape shape, float complex *beam)
{
    const size_t count = shape.antenna_count;

    for (size_t u = 1; u < shape.subband_count; u++)
        turn_toward(block + u * count, block + (u - 1) * count, count);
    sum_subbands(block, shape, beam);
    for (int round = 0; round < ALIGNING_ROUNDS; round++) {
        for (size_t u = 0; u < shape.subband_count; u++)
            turn_toward(block + u * count, beam, count);
        sum_subbands(block, shape, beam);
    }
}
