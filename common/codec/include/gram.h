/* A Hermitian matrix G with no negative eigenvalue, in double precision: its regularized
 * pseudo-inverse for the precoders, and all of its eigenvectors for training. */
#ifndef NTCQ_GRAM_H
#define NTCQ_GRAM_H

#include <complex.h>
#include <stddef.h>

struct gram;

/* NULL if memory is short. */
struct gram *gram_create(size_t most_order);
void gram_destroy(struct gram *gram);

/* The room that a vector of `length` entries needs, since they are worked on four at a time. */
static inline size_t gram_padded(size_t length)
{
    return (length + 3) / 4 * 4;
}

/* The distance to keep between such vectors. An odd number of cache lines avoids conflicts. */
static inline size_t gram_stride(size_t length)
{
    return gram_padded(length) | 4;
}

/* The columns of a matrix F, each padded with finite numbers. */
struct gram_columns {
    const double complex *entries;
    size_t count, length; /* they are gram_stride(length) apart */
};

/* Makes G the smaller of F^H F and F F^H. Eigenvalues up to `negligible` times the largest count as
 * zero, and it returns the number of the others. */
size_t gram_load(struct gram *gram, struct gram_columns f, double negligible);

/* One column of F (F^H F + shift I)^-1 for the F that was loaded, without the directions that count
 * as zero. `out` is padded. */
void gram_inverse_column(struct gram *gram, struct gram_columns f, size_t index, double shift,
                         double complex *out);

/* `matrix` holds G column after column, and only its lower triangle is read. Its columns become the
 * unit eigenvectors, strongest first. */
void gram_eigenvectors(struct gram *gram, double complex *matrix, size_t order);

#endif
