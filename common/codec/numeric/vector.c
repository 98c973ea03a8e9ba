/* Arithmetic on complex vectors. Each sum is kept as several partial sums ("strands"), so compilers
 * can vectorize it without reordering, which would make the two ends disagree. */
#include "numeric/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "numeric/floats.h"

#if FLT_EVAL_METHOD != 0 || defined(__FAST_MATH__)
#error "the two ends agree bit for bit only under strict IEEE arithmetic"
#endif

#define STRANDS     FORMAT(16)
#define SERIES_TERM 24 /* (pi / 2)^24 / 24! is below the precision of a double */

#define HASH_MULTIPLIER FORMAT(0x9e3779b97f4a7c15U)
#define HASH_SHIFT      FORMAT(32)

struct phasor phasor_of_turn(unsigned step, unsigned step_count)
{
    unsigned quarters = 4 * step / step_count;
    double angle = HALF_PI * (4 * step % step_count) / step_count;

    /* Horner's rule on the series of exp(j angle): libm's sine differs between platforms. */
    struct phasor sum = {1, 0};
    for (unsigned n = SERIES_TERM; n > 0; n--)
        sum = (struct phasor){1 - sum.im * angle / n, sum.re * angle / n};

    for (; quarters > 0; quarters--)
        sum = (struct phasor){-sum.im, sum.re};
    return sum;
}

VECTORIZED double vector_energy(const float *x, size_t count)
{
    typedef double four __attribute__((vector_size(4 * sizeof(double))));
    four strands[STRANDS / 4] = {{0}};
    double sum = 0;
    size_t i = 0;

    for (; i + STRANDS <= 2 * count; i += STRANDS) {
        UNROLLED
        for (size_t k = 0; k < STRANDS; k += 4) {
            const four parts = {x[i + k], x[i + k + 1], x[i + k + 2], x[i + k + 3]};

            strands[k / 4] += parts * parts;
        }
    }
    for (; i < 2 * count; i++)
        sum += (double)x[i] * x[i];
    UNROLLED
    for (size_t k = 0; k < STRANDS; k++)
        sum += strands[k / 4][k % 4];
    return sum;
}

VECTORIZED struct phasor vector_inner(const float *x, const float *y, size_t count)
{
    floats straight[STRANDS / LANES] = {0};
    floats crossed[STRANDS / LANES] = {0};
    struct phasor sum = {0, 0};
    size_t i = 0;

    for (; i + STRANDS <= 2 * count; i += STRANDS) {
        UNROLLED
        for (size_t k = 0; k < STRANDS / LANES; k++) {
            const floats a = floats_load(x + i + k * LANES);
            const floats b = floats_load(y + i + k * LANES);

            straight[k] += a * b;
            crossed[k] += a * floats_pick(b, b, 1, 0, 3, 2, 5, 4, 7, 6);
        }
    }

    float strands[2][STRANDS];
    memcpy(strands[0], straight, sizeof straight);
    memcpy(strands[1], crossed, sizeof crossed);
    for (size_t k = 0; i + k < 2 * count; k++) {
        strands[0][k] += x[i + k] * y[i + k];
        strands[1][k] += x[i + k] * y[i + (k ^ 1)];
    }
    for (size_t k = 0; k < STRANDS; k += 2) {
        sum.re += strands[0][k] + strands[0][k + 1];
        sum.im += strands[1][k] - strands[1][k + 1];
    }
    return sum;
}

VECTORIZED bool vector_normalize(float *out, const float *x, size_t count)
{
    double energy = vector_energy(x, count);

    if (energy == 0)
        return false;
    float factor = (float)(1 / sqrt(energy));
    for (size_t i = 0; i < 2 * count; i++)
        out[i] = factor * x[i];
    return true;
}

/* In double precision, since a float cannot hold the reciprocal of every norm. */
VECTORIZED void vector_direction(float *restrict out, const float *x, double energy, size_t count)
{
    const double factor = 1 / sqrt(energy);

    for (size_t i = 0; i < 2 * count; i++)
        out[i] = (float)(x[i] * factor);
}

VECTORIZED void vector_mix(float *restrict out, float a, const float *x, struct phasor b,
                           const float *y, size_t count)
{
    float re = (float)b.re;
    float im = (float)b.im;

    for (size_t i = 0; i < 2 * count; i += 2) {
        out[i] = a * x[i] + re * y[i] - im * y[i + 1];
        out[i + 1] = a * x[i + 1] + re * y[i + 1] + im * y[i];
    }
}

uint64_t vector_hash(const float *x, size_t count)
{
    uint64_t hash = HASH_MULTIPLIER;

    for (size_t i = 0; i < 2 * count; i += 2) {
        const float parts[] = {x[i] + 0.0F, x[i + 1] + 0.0F};
        uint32_t bits[2];

        memcpy(bits, parts, sizeof bits);
        hash = (hash ^ ((uint64_t)bits[1] << 32 | bits[0])) * HASH_MULTIPLIER;
        hash ^= hash >> HASH_SHIFT;
    }
    return hash;
}
