/* A block's weights as beams: the unitary DFT along its subbands and along each axis of
 * the array. */
#ifndef NTCQ_ADAPTIVE_FOURIER_H
#define NTCQ_ADAPTIVE_FOURIER_H

#include "adaptive/numbers.h"

#define MAX_AXES         4
#define AIM_OVERSAMPLING 4

struct axis {
    unsigned length, stride;
    const struct cfloat *turns; /* exp(-2 pi j k / length) */
};

/* The axes that are longer than 1, slowest first. */
struct grid {
    size_t size;
    size_t axis_count;
    struct axis axes[MAX_AXES];
};

/* The beam that comes first, on each axis in finer steps than the DFT's own. */
struct aim {
    unsigned steps[MAX_AXES];
};

/* `turns` has room for the sum of the lengths, and must outlast the grid. */
void grid_init(struct grid *grid, const unsigned lengths[MAX_AXES], struct cfloat *turns);

static inline unsigned aim_step_count(const struct axis *axis)
{
    return AIM_OVERSAMPLING * axis->length;
}

/* In place. Along each axis the beams lie in the order 0, +1, -1, +2, -2... from the aim. */
void fourier_to_beams(const struct grid *grid, const struct aim *aim, struct cfloat *block);
void fourier_from_beams(const struct grid *grid, const struct aim *aim, struct cfloat *block);

/* Aims at the strongest beam. */
struct aim fourier_find_peak(const struct grid *grid, const struct cfloat *block);

#endif
