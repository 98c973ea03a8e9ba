/* The strongest eigenvectors of a real, symmetric and tridiagonal matrix, whose eigenvalues lie
 * from 0 to about 1. */
#ifndef NTCQ_CHANNEL_TRIDIAGONAL_H
#define NTCQ_CHANNEL_TRIDIAGONAL_H

#include "channel/pool.h"

struct tridiagonal {
    size_t order;
    float *diagonal, *beside;
    double *inverse_pivots;
    double *vectors; /* those found so far */
};

void tridiagonal_init(struct tridiagonal *matrix, size_t most_order, struct pool *pool);

/* The unit eigenvector of this rank. Ask for rank 0 first, and then for each next one, up to
 * NTCQ_MAX_LAYERS. */
const double *tridiagonal_solve(const struct tridiagonal *matrix, size_t rank);

#endif
