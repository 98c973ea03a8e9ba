/* Follows the eigenvectors of a covariance matrix as vectors come in, a few plane rotations at a
 * time.
 *
 * The basis is orthonormal at every moment, and the matrix is kept in that basis. Its diagonal is
 * therefore the true variance along each vector, however far the rotations have got.
 */
#ifndef NTCQ_ADAPTIVE_FORMAT_LEARNER_H
#define NTCQ_ADAPTIVE_FORMAT_LEARNER_H

#include "adaptive/format/projection.h"
#include "numeric/wide.h"

/* It holds no pointer, so that it may be copied as learner_size() bytes. */
struct learner {
    unsigned order;
    unsigned next_row, next_normalized, next_partner;

    /* The matrix; then each vector's real parts and its imaginary parts. */
    ALIGNED float numbers[];
};

size_t learner_size(size_t order);

/* Begins with the identity as its basis, and a matrix whose eigenvalues add up to `weight`. */
void learner_init(struct learner *learner, size_t order, float weight);

static inline struct unitary learner_basis(const struct learner *learner)
{
    return (struct unitary){learner->numbers + (size_t)learner->order * learner->order,
                            learner->order};
}

static inline float learner_variance(const struct learner *learner, size_t index)
{
    return learner->numbers[index * (learner->order + 1)];
}

/* Vectors in the basis, each with the errors of its entries. */
struct samples {
    const struct cfloat *entries;
    const float *errors;
    size_t count, stride, entry_stride;
};

/* The matrix becomes `kept` times itself, plus each x x^H, with its errors on the diagonal. */
DECLARE_WIDE(void, learner_add, struct learner *learner, float kept, struct samples samples);

/* Visits the next `row_count` rows. In each, a Jacobi rotation removes the strongest correlation,
 * if the square of its correlation coefficient is over `least`. */
void learner_improve(struct learner *learner, size_t row_count, float least);

#endif
