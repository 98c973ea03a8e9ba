/* How nearly two vectors point the same way. */
#ifndef FRAME_OVERLAP_H
#define FRAME_OVERLAP_H

#include <complex.h>
#include <stddef.h>

struct overlap {
    double re, im; /* of the inner product */
    double energy, other_energy;
};

static inline void overlap_add(struct overlap *sum, float complex a, float complex b)
{
    const double parts[] = {crealf(a), cimagf(a), crealf(b), cimagf(b)};

    sum->re += parts[0] * parts[2] + parts[1] * parts[3];
    sum->im += parts[1] * parts[2] - parts[0] * parts[3];
    sum->energy += parts[0] * parts[0] + parts[1] * parts[1];
    sum->other_energy += parts[2] * parts[2] + parts[3] * parts[3];
}

/* Its phase is the first vector's against the other's. */
static inline struct overlap overlap_of(const float complex *vector, const float complex *other,
                                        size_t length)
{
    struct overlap sum = {0};

    for (size_t i = 0; i < length; i++)
        overlap_add(&sum, vector[i], other[i]);
    return sum;
}

/* From 0 to 1, as J is. It is NaN if a vector is zero. */
static inline double overlap_share(struct overlap pair)
{
    return (pair.re * pair.re + pair.im * pair.im) / (pair.energy * pair.other_energy);
}

#endif
