/* Small steps on complex numbers that the models and the baselines share. */
#ifndef SIM_COMPLEX_MATH_H
#define SIM_COMPLEX_MATH_H

#include <complex.h>
#include <math.h>
#include <stddef.h>

#include "complex_products.h"

#define DEGREE (M_PI / 180)

static inline double power_of(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* exp(2 pi j turns) */
static inline double complex turned_by(double turns)
{
    return cos(2 * M_PI * turns) + I * sin(2 * M_PI * turns);
}

/* z / |z|, or 1 for zero. */
static inline double complex phase_of(double complex z)
{
    return power_of(z) > 0 ? z / sqrt(power_of(z)) : 1;
}

/* x += factor y */
static inline void add_scaled(double complex *restrict x, double complex factor,
                              const double complex *y, size_t count)
{
    for (size_t i = 0; i < count; i++)
        x[i] += product_of(factor, y[i]);
}

/* h^H f, which is what a channel vector receives of a beam. */
static inline double complex response_of(const float complex *channel, const float complex *beam,
                                         size_t count)
{
    double complex sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += product_of(conjf(channel[i]), beam[i]);
    return sum;
}

#endif
