/* Takes a block's rows or columns into a basis and back, in place. */
#ifndef NTCQ_ADAPTIVE_FORMAT_PROJECTION_H
#define NTCQ_ADAPTIVE_FORMAT_PROJECTION_H

#include "adaptive/format/unitary.h"

/* The block has `count` rows, each as long as the basis's order. */
void rows_to_basis(struct unitary basis, struct cfloat *block, size_t count);
void rows_from_basis(struct unitary basis, struct cfloat *block, size_t count);

/* The block has `count` columns, each as long as the basis's order. */
void columns_to_basis(struct unitary basis, struct cfloat *block, size_t count);
void columns_from_basis(struct unitary basis, struct cfloat *block, size_t count);

#endif
