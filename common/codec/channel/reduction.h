/* Reduces a subband's channel vectors to its layers: the strongest eigenvectors of their
 * covariance. */
#ifndef NTCQ_CHANNEL_REDUCTION_H
#define NTCQ_CHANNEL_REDUCTION_H

#include "channel/pool.h"
#include "channel/rows.h"

/* A layer is found once its residual is this share of its power. It then misses about the square of
 * that share of the power. */
#define EXACT_LAYERS 1e-4
#define ROUGH_LAYERS 2e-2

struct reduction {
    size_t layer_count;
    double tolerance;
    struct cfloat *rows;  /* at unit energy, where they come at an extreme one */
    struct cfloat *basis; /* of the search for one layer */
};

void reduction_init(struct reduction *reduction, const struct matrix_shape *shape, double tolerance,
                    struct pool *pool);

/* Writes orthonormal layers, strongest first, and the power that each gives to the rows. Each is in
 * phase with the row that gets most from it. A layer that the rows do not have is zero, as is its
 * power. The rows must be finite. */
void reduction_run(struct reduction *reduction, struct rows rows, struct cfloat *layers,
                   double *powers);

#endif
