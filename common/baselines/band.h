/* A complex number for each subband, in single precision. The searches of NR's codebooks work on
 * four subbands at a time, which every x86-64 and AArch64 CPU can do. */
#ifndef BASELINES_BAND_H
#define BASELINES_BAND_H

#include <complex.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define QUAD              4
#define BAND_MAX_SUBBANDS 64

typedef float quad __attribute__((vector_size(QUAD * sizeof(float))));
typedef int32_t int_quad __attribute__((vector_size(QUAD * sizeof(int32_t))));

struct complex_quad {
    quad re, im;
};

/* The last quad in use is filled up with zeros. Those after it are never read. */
struct band {
    struct complex_quad quads[BAND_MAX_SUBBANDS / QUAD];
};

static inline size_t quads_for(size_t count)
{
    return (count + QUAD - 1) / QUAD;
}

static inline float quad_total(quad a)
{
    return (a[0] + a[1]) + (a[2] + a[3]);
}

/* Each lane of the mask is a comparison's result. */
static inline quad quad_where(int_quad mask, quad a, quad b)
{
    return (quad)((mask & (int_quad)a) | (~mask & (int_quad)b));
}

static inline quad quad_max(quad a, quad b)
{
    return quad_where(a > b, a, b);
}

static inline float quad_greatest(quad a)
{
    a = quad_max(a, (quad){a[2], a[3], a[0], a[1]});
    return a[0] > a[1] ? a[0] : a[1];
}

static inline struct complex_quad quad_all(float complex z)
{
    const float re = crealf(z);
    const float im = cimagf(z);

    return (struct complex_quad){{re, re, re, re}, {im, im, im, im}};
}

static inline struct complex_quad quad_conj(struct complex_quad a)
{
    return (struct complex_quad){a.re, -a.im};
}

static inline struct complex_quad quad_sum(struct complex_quad a, struct complex_quad b)
{
    return (struct complex_quad){a.re + b.re, a.im + b.im};
}

static inline struct complex_quad quad_scaled(struct complex_quad a, quad scale)
{
    return (struct complex_quad){a.re * scale, a.im * scale};
}

static inline struct complex_quad quad_product(struct complex_quad a, struct complex_quad b)
{
    return (struct complex_quad){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline quad quad_power(struct complex_quad a)
{
    return a.re * a.re + a.im * a.im;
}

/* a / |a|, or 1 for zero. */
static inline struct complex_quad quad_phase(struct complex_quad a)
{
    a.re = quad_where(quad_power(a) > 0, a.re, quad_all(1).re);

    const quad power = quad_power(a);
    return quad_scaled(
        a, 1 / (quad){sqrtf(power[0]), sqrtf(power[1]), sqrtf(power[2]), sqrtf(power[3])});
}

static inline float complex band_get(const struct band *band, size_t subband)
{
    const struct complex_quad *four = &band->quads[subband / QUAD];

    return __builtin_complex(four->re[subband % QUAD], four->im[subband % QUAD]);
}

static inline void band_set(struct band *band, size_t subband, double complex value)
{
    band->quads[subband / QUAD].re[subband % QUAD] = (float)creal(value);
    band->quads[subband / QUAD].im[subband % QUAD] = (float)cimag(value);
}

static inline float band_energy(const struct band *band, size_t quad_count)
{
    quad sum = {0};

    for (size_t q = 0; q < quad_count; q++)
        sum += quad_power(band->quads[q]);
    return quad_total(sum);
}

/* The sum of factors[i] bands[i], for i below `count`, which is at least 1. */
static inline void band_combine(const struct complex_quad *factors, const struct band *bands,
                                size_t count, size_t quad_count, struct band *result)
{
    for (size_t q = 0; q < quad_count; q++) {
        struct complex_quad sum = quad_product(factors[0], bands[0].quads[q]);

        for (size_t i = 1; i < count; i++)
            sum = quad_sum(sum, quad_product(factors[i], bands[i].quads[q]));
        result->quads[q] = sum;
    }
}

#endif
