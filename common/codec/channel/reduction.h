/* Reduces a subband's channel vectors to its layers: the strongest eigenvectors of their
 * covariance. */
#ifndef NTCQ_CHANNEL_REDUCTION_H
#define NTCQ_CHANNEL_REDUCTION_H

#include "channel/hermitian.h"
#include "channel/rows.h"

struct reduction {
    size_t layer_count;
    struct cfloat *rows; /* at unit energy */
    struct hermitian matrix;
};

void reduction_init(struct reduction *reduction, const struct matrix_shape *shape,
                    struct pool *pool);

/* Writes orthonormal layers, strongest first, and the power that each gives to the rows. Each is in
 * phase with the row that gets most from it. A layer that the rows do not have is zero, as is its
 * power. The rows must be finite. */
void reduction_run(struct reduction *reduction, struct rows rows, struct cfloat *layers,
                   double *powers);

#endif
