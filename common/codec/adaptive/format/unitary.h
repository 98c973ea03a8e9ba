/* A learned basis, as it lies in memory. */
#ifndef NTCQ_ADAPTIVE_FORMAT_UNITARY_H
#define NTCQ_ADAPTIVE_FORMAT_UNITARY_H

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

#endif
