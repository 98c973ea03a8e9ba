/* The strongest eigenvectors of a Hermitian matrix that is a sum of outer products. */
#ifndef NTCQ_CHANNEL_HERMITIAN_H
#define NTCQ_CHANNEL_HERMITIAN_H

#include "channel/tridiagonal.h"

/* A vector is `width` groups of LANES entries, with zeros past the order. */
struct hermitian {
    size_t order, width;
    struct cfloats *columns;
    struct cfloats *vector; /* what goes in, and what comes out */
    struct cfloats *work;
    struct cfloat *phases; /* that make the tridiagonal form real */
    struct tridiagonal tridiagonal;
};

void hermitian_init(struct hermitian *matrix, size_t most_order, struct pool *pool);

/* Makes it a matrix of zeros. */
void hermitian_begin(struct hermitian *matrix, size_t order);

/* Adds x x^H for the x of these entries, which lie `stride` apart. */
void hermitian_add(struct hermitian *matrix, const struct cfloat *entries, size_t stride);

/* Call it once the matrix is whole. Its trace must be about 1. */
void hermitian_factor(struct hermitian *matrix);

/* Puts the eigenvector of this rank in `vector`, at unit norm. Ask for rank 0 first, and then for
 * each next one, up to NTCQ_MAX_LAYERS. */
void hermitian_solve(struct hermitian *matrix, size_t rank);

static inline struct cfloat hermitian_entry(const struct cfloats *vector, size_t index)
{
    return (struct cfloat){vector[index / LANES].re[index % LANES],
                           vector[index / LANES].im[index % LANES]};
}

#endif
