/* The power of the noise in a user's estimates, which would otherwise count as missed. */
#ifndef NTCQ_CELL_NOISE_FLOOR_H
#define NTCQ_CELL_NOISE_FLOOR_H

#include "channel/matrix_shape.h"

#define FLOOR_DELAYS 4
#define FLOOR_ROWS   4 /* that are kept of the last estimate */

/* It begins as zeros, but for the room. The powers are running means, for one entry. */
struct noise_floor {
    float *last_rows; /* at unit norm */
    unsigned count;
    double power, at_delays[FLOOR_DELAYS], change;
};

/* For an estimate of this energy, which is not 0. */
void noise_floor_note(struct noise_floor *floor, const struct matrix_shape *shape,
                      const ntcq_complex *estimate, double energy);

/* 0 if the noise cannot be told from the channel. */
double noise_floor_read(const struct noise_floor *floor);

#endif
