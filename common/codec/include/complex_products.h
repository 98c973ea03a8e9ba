/* Products in double precision that never call into the runtime, as C's own may. */
#ifndef NTCQ_COMPLEX_PRODUCTS_H
#define NTCQ_COMPLEX_PRODUCTS_H

#include <complex.h>
#include <stddef.h>

/* a b, without the test for NaN that keeps C's own product from being vectorized. */
static inline double complex product_of(double complex a, double complex b)
{
    return __builtin_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                             creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* x^H y */
static inline double complex inner_product(const double complex *x, const double complex *y,
                                           size_t count)
{
    double complex sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += product_of(conj(x[i]), y[i]);
    return sum;
}

#endif
