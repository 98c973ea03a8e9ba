/* Eight complex numbers side by side, for filters that all run the same steps. Each lane is plain
 * IEEE arithmetic in a fixed order, so every CPU gives the same bits. */
#ifndef NTCQ_CHANNEL_CFLOATS_H
#define NTCQ_CHANNEL_CFLOATS_H

#include "numeric/numbers.h"

struct cfloats {
    floats re, im;
};

/* Added to an energy before it divides. A frame's entries are scaled to a power of about 1. */
#define LEAST_ENERGY 1e-12F

/* Rounds what is tiny to zero, so that a decaying sum never reaches the slow subnormal numbers. */
LANEWISE floats floats_snapped(floats a)
{
    return (a + LEAST_ENERGY) - LEAST_ENERGY;
}

LANEWISE struct cfloats cfloats_all(struct cfloat a)
{
    return (struct cfloats){floats_all(a.re), floats_all(a.im)};
}

LANEWISE struct cfloats cfloats_snapped(struct cfloats a)
{
    return (struct cfloats){floats_snapped(a.re), floats_snapped(a.im)};
}

LANEWISE struct cfloats cfloats_sum(struct cfloats a, struct cfloats b)
{
    return (struct cfloats){a.re + b.re, a.im + b.im};
}

LANEWISE struct cfloats cfloats_difference(struct cfloats a, struct cfloats b)
{
    return (struct cfloats){a.re - b.re, a.im - b.im};
}

LANEWISE struct cfloats cfloats_scaled(struct cfloats a, floats factor)
{
    return (struct cfloats){a.re * factor, a.im * factor};
}

LANEWISE struct cfloats cfloats_product(struct cfloats a, struct cfloats b)
{
    return (struct cfloats){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* conj(a) b */
LANEWISE struct cfloats cfloats_match(struct cfloats a, struct cfloats b)
{
    return (struct cfloats){a.re * b.re + a.im * b.im, a.re * b.im - a.im * b.re};
}

LANEWISE floats cfloats_energy(struct cfloats a)
{
    return a.re * a.re + a.im * a.im;
}

LANEWISE struct cfloat cfloats_total(struct cfloats a)
{
    return (struct cfloat){floats_total(a.re), floats_total(a.im)};
}

/* a / |a|, or 1 where a is zero. */
LANEWISE struct cfloats cfloats_unit(struct cfloats a)
{
    a.re += LEAST_ENERGY;
    return cfloats_scaled(a, 1 / floats_root(cfloats_energy(a) + 1e-36F));
}

/* exp(j angle), for an angle of well under 1. */
LANEWISE struct cfloats cfloats_small_turn(floats angle)
{
    return cfloats_unit((struct cfloats){1 - angle * angle / 3, angle});
}

#endif
