/* The strongest eigenvectors of a Hermitian matrix that is a sum of outer products. */
#ifndef NTCQ_CHANNEL_HERMITIAN_H
#define NTCQ_CHANNEL_HERMITIAN_H

#include "channel/cfloats.h"
#include "channel/tridiagonal.h"

/* A vector is `width` groups of LANES entries, with zeros past the order. */
struct hermitian {
    size_t order, width;
    struct cfloats *columns;
    struct cfloats *vector; /* the last eigenvector */
    struct cfloats *work;   /* several vectors */
    struct cfloat *phases;  /* that make the tridiagonal form real */
    struct tridiagonal tridiagonal;
};

void hermitian_init(struct hermitian *matrix, size_t most_order, struct pool *pool);

/* `count` vectors of `order` entries each, in an array. */
struct outer_products {
    const struct cfloat *entries;
    size_t count, order;
    size_t vector_stride, entry_stride;
};

/* Makes it the sum of x x^H over these vectors, whose energies must add up to about 1. */
void hermitian_set(struct hermitian *matrix, struct outer_products products);

/* Puts the eigenvector of this rank in `vector`, at unit norm. Ask for rank 0 first, and then for
 * each next one, up to NTCQ_MAX_LAYERS. */
void hermitian_solve(struct hermitian *matrix, size_t rank);

static inline struct cfloat hermitian_entry(const struct cfloats *vector, size_t index)
{
    return (struct cfloat){vector[index / LANES].re[index % LANES],
                           vector[index / LANES].im[index % LANES]};
}

#endif
