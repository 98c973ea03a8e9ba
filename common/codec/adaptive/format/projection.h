/* Takes a block's rows or columns into a basis and back, in place. */
#ifndef NTCQ_ADAPTIVE_FORMAT_PROJECTION_H
#define NTCQ_ADAPTIVE_FORMAT_PROJECTION_H

#include "numeric/numbers.h"

/* The highest order of a basis. Two models with such a learner fit in 256 KiB. */
#define MAX_LEARNED FORMAT(96)

#define BASIS_STRANDS FORMAT(8) /* partial sums in a product with one of its vectors */

/* An orthonormal basis: each vector's real parts, and then its imaginary parts. LANES more
 * numbers may be read after the last. */
struct unitary {
    const float *vectors;
    size_t order;
};

static inline const float *unitary_vector(struct unitary basis, size_t index)
{
    return basis.vectors + 2 * index * basis.order;
}

/* The block has `count` rows, each as long as the basis's order. */
void rows_to_basis(struct unitary basis, struct cfloat *block, size_t count);
void rows_from_basis(struct unitary basis, struct cfloat *block, size_t count);

/* The block has `count` columns, each as long as the basis's order. */
void columns_to_basis(struct unitary basis, struct cfloat *block, size_t count);
void columns_from_basis(struct unitary basis, struct cfloat *block, size_t count);

#endif
