/* Arithmetic that gives the same bits on every platform, which libm and C's complex types
 * do not. */
#ifndef NTCQ_ADAPTIVE_NUMBERS_H
#define NTCQ_ADAPTIVE_NUMBERS_H

#include <math.h>
#include <string.h>

#include "vector.h"

#define MAX_BLOCK 1024 /* weights that are coded together */

/* An array of these is also a vector for vector.h. */
struct cfloat {
    float re, im;
};

static inline struct cfloat cfloat_sum(struct cfloat a, struct cfloat b)
{
    return (struct cfloat){a.re + b.re, a.im + b.im};
}

static inline struct cfloat cfloat_scaled(struct cfloat a, float factor)
{
    return (struct cfloat){a.re * factor, a.im * factor};
}

static inline struct cfloat cfloat_product(struct cfloat a, struct cfloat b)
{
    return (struct cfloat){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline struct cfloat cfloat_conjugate(struct cfloat a)
{
    return (struct cfloat){a.re, -a.im};
}

static inline float cfloat_energy(struct cfloat a)
{
    return a.re * a.re + a.im * a.im;
}

static inline struct cfloat cfloat_of(struct phasor a)
{
    return (struct cfloat){(float)a.re, (float)a.im};
}

/* Rounds what is tiny to a multiple of 2^-31, so that a decaying state never reaches the subnormal
 * numbers that some CPUs flush to zero. */
static inline float snapped(float x)
{
    return (x + 0x1p-7F) - 0x1p-7F;
}

static inline struct cfloat cfloat_snapped(struct cfloat a)
{
    return (struct cfloat){snapped(a.re), snapped(a.im)};
}

static inline float clamped(float x, float low, float high)
{
    x = x > low ? x : low;
    return x < high ? x : high;
}

static inline double energy_of(const struct cfloat *x, size_t count)
{
    return vector_energy(&x->re, count);
}

/* x^H y */
static inline struct cfloat inner_of(const struct cfloat *x, const struct cfloat *y, size_t count)
{
    return cfloat_of(vector_inner(&x->re, &y->re, count));
}

/* x = x / |x|. Fails, changing nothing, if x is next to zero. */
static inline bool normalize(struct cfloat *x, size_t count)
{
    const double energy = energy_of(x, count);
    const float factor = energy > 1e-14 ? (float)(1 / sqrt(energy)) : 0;

    for (size_t i = 0; factor > 0 && i < count; i++)
        x[i] = cfloat_snapped(cfloat_scaled(x[i], factor));
    return factor > 0;
}

/* x += factor y */
static inline void add_multiple(struct cfloat *restrict x, struct cfloat factor,
                                const struct cfloat *y, size_t count)
{
    for (size_t i = 0; i < count; i++)
        x[i] = cfloat_snapped(cfloat_sum(x[i], cfloat_product(factor, y[i])));
}

/* Turns x into phase with y, and returns the magnitude of their inner product. */
static inline float turn_toward(struct cfloat *x, const struct cfloat *y, size_t count)
{
    const struct cfloat match = inner_of(x, y, count);
    const float magnitude = sqrtf(cfloat_energy(match));

    for (size_t i = 0; magnitude > 1e-9F && i < count; i++)
        x[i] = cfloat_snapped(cfloat_product(x[i], cfloat_scaled(match, 1 / magnitude)));
    return magnitude;
}

/* exp(2 pi j step / count) to within 2e-9, by the series about the nearest axis. */
static inline struct phasor turn_of(unsigned step, unsigned count)
{
    const double quarters = 4.0 * step / count;
    const unsigned axis = (unsigned)(quarters + 0.5);
    const double x = 1.5707963267948966 * (quarters - axis);
    const double y = x * x;
    const double c =
        1 - y * (1. / 2 - y * (1. / 24 - y * (1. / 720 - y * (1. / 40320 - y * (1. / 3628800)))));
    const double s = x * (1 - y * (1. / 6 - y * (1. / 120 - y * (1. / 5040 - y * (1. / 362880)))));
    const struct phasor turns[] = {{c, s}, {-s, c}, {-c, -s}, {s, -c}};

    return turns[axis % 4];
}

/* log2(x) for a normal x > 0, to within 2e-6. It is the series of artanh around the square root
 * of 2. */
static inline double binary_log(double x)
{
    uint64_t bits;

    memcpy(&bits, &x, sizeof bits);
    const int exponent = (int)(bits >> 52) - 1023;
    bits = (bits & ((UINT64_C(1) << 52) - 1)) | UINT64_C(1023) << 52;
    memcpy(&x, &bits, sizeof x);

    const double t = (x - 1.4142135623730951) / (x + 1.4142135623730951);
    return exponent + 0.5 + t * (2.8853900818 + t * t * (0.9617966939 + t * t * 0.5770780164));
}

/* 2^x for x from -60 to 60, to within 3e-6 of its value. */
static inline double binary_power(double x)
{
    const int whole = (int)(x + 64.5) - 64;
    const double t = 0.6931471805599453 * (x - whole);
    const uint64_t bits = (uint64_t)(whole + 1023) << 52;
    double power;

    memcpy(&power, &bits, sizeof power);
    return power * (1 + t * (1 + t * (1. / 2 + t * (1. / 6 + t * (1. / 24 + t * (1. / 120))))));
}

#endif
