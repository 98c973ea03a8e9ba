/* Arithmetic on complex vectors, which are arrays of 2 * count floats: re, im, re, im... */
#ifndef NTCQ_NUMERIC_VECTOR_H
#define NTCQ_NUMERIC_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "numeric/format.h"
#include "vectorized.h"

#define HALF_PI FORMAT(1.5707963267948966)

/* C's own complex product may call into the runtime, and has no fixed order of operations. */
struct phasor {
    double re, im;
};

/* exp(2 pi j step / step_count), with the same bits on every platform. */
struct phasor phasor_of_turn(unsigned step, unsigned step_count);

static inline struct phasor phasor_product(struct phasor a, struct phasor b)
{
    return (struct phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* conj(a) b */
static inline struct phasor phasor_match(struct phasor a, struct phasor b)
{
    return phasor_product((struct phasor){a.re, -a.im}, b);
}

static inline struct phasor phasor_scaled(struct phasor a, double factor)
{
    return (struct phasor){a.re * factor, a.im * factor};
}

static inline double phasor_energy(struct phasor a)
{
    return a.re * a.re + a.im * a.im;
}

/* a / |a|, or 0. */
static inline struct phasor phasor_direction(struct phasor a)
{
    return phasor_energy(a) > 0 ? phasor_scaled(a, 1 / sqrt(phasor_energy(a))) : a;
}

/* |x|^2. It cannot overflow or vanish, and is exact for whole numbers while under 2^53. */
double vector_energy(const float *x, size_t count);

/* x^H y, for vectors of about unit norm. */
struct phasor vector_inner(const float *x, const float *y, size_t count);

/* out = x / |x|, for x of moderate size. `out` may be `x`. Fails, writing nothing, if x is zero. */
bool vector_normalize(float *out, const float *x, size_t count);

/* The same for x of any size, given its energy, which is not 0. It is no part of any format. */
void vector_direction(float *restrict out, const float *x, double energy, size_t count);

/* out = a x + b y, in single precision and in a fixed order. */
void vector_mix(float *restrict out, float a, const float *x, struct phasor b, const float *y,
                size_t count);

/* A hash of the bits of x, with -0 taken for 0. */
uint64_t vector_hash(const float *x, size_t count);

#endif
