/* The channel vectors of one subband, and what a beam gives them. */
#ifndef NTCQ_CHANNEL_ROWS_H
#define NTCQ_CHANNEL_ROWS_H

#include "channel/matrix_shape.h"
#include "channel/responses.h"

static inline struct rows rows_of(const struct matrix_shape *shape, const struct cfloat *frame,
                                  size_t subband)
{
    return (struct rows){frame + subband * shape->group * matrix_width(shape),
                         matrix_rows_in(shape, subband), shape->antenna_count};
}

/* The sum of |h^H beam|^2 over the rows h. */
float rows_power(struct rows rows, const struct cfloat *beam);

/* Turns the beam into phase with the row that gets most power, and returns rows_power(). */
float rows_align(struct rows rows, struct cfloat *beam);

/* 1 less the correlation of the rows' covariance with that of as many others. For one row it is
 * 1 - J. */
double rows_difference(struct rows rows, const struct cfloat *others);

/* sum += factor row */
void rows_add(struct cfloat *sum, struct cfloat factor, const struct cfloat *row, size_t length);

/* Projects `count` orthonormal vectors out of x, and normalizes it. Fails if nothing is left. */
bool orthonormalize(struct cfloat *x, const struct cfloat *earlier, size_t count, size_t length);

#endif
