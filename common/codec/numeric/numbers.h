/* Arithmetic that gives the same bits on every platform, which libm and C's complex types
 * do not. */
#ifndef NTCQ_NUMERIC_NUMBERS_H
#define NTCQ_NUMERIC_NUMBERS_H

#include <math.h>
#include <string.h>

#include "numeric/floats.h"
#include "numeric/vector.h"

#define ROOT_OF_2 FORMAT(1.4142135623730951)
#define LOG_OF_2  FORMAT(0.6931471805599453)

#define SNAP_OFFSET FORMAT(0x1p-7F)

/* turn_toward() leaves x alone unless the magnitude of the inner product is over this. */
#define LEAST_OVERLAP FORMAT(1e-9F)

/* No report can name a vector this weak, so it is no part of the format. */
#define NO_ENERGY 1e-14

/* An array of these is also a vector for vector.h. */
struct cfloat {
    float re, im;
};

static inline struct cfloat cfloat_sum(struct cfloat a, struct cfloat b)
{
    return (struct cfloat){a.re + b.re, a.im + b.im};
}

static inline struct cfloat cfloat_difference(struct cfloat a, struct cfloat b)
{
    return (struct cfloat){a.re - b.re, a.im - b.im};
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

/* a / |a|, or 1 where a is next to zero. */
static inline struct cfloat cfloat_direction(struct cfloat a)
{
    const float energy = cfloat_energy(a);

    return energy > NO_ENERGY ? cfloat_scaled(a, 1 / sqrtf(energy)) : (struct cfloat){1, 0};
}

static inline struct cfloat cfloat_of(struct phasor a)
{
    return (struct cfloat){(float)a.re, (float)a.im};
}

/* Rounds what is tiny to a multiple of 2^-31, so that a decaying state never reaches the subnormal
 * numbers that some CPUs flush to zero. */
static inline float snapped(float x)
{
    return (x + SNAP_OFFSET) - SNAP_OFFSET;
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
    const float factor = energy > NO_ENERGY ? (float)(1 / sqrt(energy)) : 0;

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

    for (size_t i = 0; magnitude > LEAST_OVERLAP && i < count; i++)
        x[i] = cfloat_snapped(cfloat_product(x[i], cfloat_scaled(match, 1 / magnitude)));
    return magnitude;
}

/* exp(2 pi j step / count) to within 2e-9, by the series about the nearest axis. It is faster than
 * phasor_of_turn() and rounds differently, so neither can stand in for the other in a format. */
static inline struct phasor turn_of(unsigned step, unsigned count)
{
    static const double even[] = FORMAT_TABLE(2., 24., 720., 40320., 3628800.); /* factorials */
    static const double odd[] = FORMAT_TABLE(6., 120., 5040., 362880.);
    const double quarters = 4.0 * step / count;
    const unsigned axis = (unsigned)(quarters + 0.5);
    const double x = HALF_PI * (quarters - axis);
    const double y = x * x;
    const double c =
        1 - y * (1 / even[0] -
                 y * (1 / even[1] - y * (1 / even[2] - y * (1 / even[3] - y * (1 / even[4])))));
    const double s =
        x * (1 - y * (1 / odd[0] - y * (1 / odd[1] - y * (1 / odd[2] - y * (1 / odd[3])))));
    const struct phasor turns[] = {{c, s}, {-s, c}, {-c, -s}, {s, -c}};

    return turns[axis % 4];
}

/* log2(x) for a normal x > 0, to within 2e-6. It is the series of artanh around the square root
 * of 2. */
static inline double binary_log(double x)
{
    static const double terms[] = FORMAT_TABLE(2.8853900818, 0.9617966939, 0.5770780164);
    uint64_t bits;

    memcpy(&bits, &x, sizeof bits);
    const int exponent = (int)(bits >> 52) - 1023;
    bits = (bits & ((UINT64_C(1) << 52) - 1)) | UINT64_C(1023) << 52;
    memcpy(&x, &bits, sizeof x);

    const double t = (x - ROOT_OF_2) / (x + ROOT_OF_2);
    return exponent + 0.5 + t * (terms[0] + t * t * (terms[1] + t * t * terms[2]));
}

/* 2^x for x from -60 to 60, to within 3e-6 of its value. */
static inline double binary_power(double x)
{
    static const double factorials[] = FORMAT_TABLE(2., 6., 24., 120.);
    const int whole = (int)(x + 64.5) - 64; /* rounds to nearest; the cast sees a positive number */
    const double t = LOG_OF_2 * (x - whole);
    const double tail = 1 / factorials[1] + t * (1 / factorials[2] + t * (1 / factorials[3]));
    const uint64_t bits = (uint64_t)(whole + 1023) << 52;
    double power;

    memcpy(&power, &bits, sizeof power);
    return power * (1 + t * (1 + t * (1 / factorials[0] + t * tail)));
}

#endif
