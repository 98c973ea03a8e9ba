/* Takes a block's rows or columns into a learner's basis and back, in place. */
#ifndef NTCQ_ADAPTIVE_FORMAT_PROJECTION_H
#define NTCQ_ADAPTIVE_FORMAT_PROJECTION_H

#include "adaptive/format/learner.h"

/* So many rows, each as long as the learner's order. */
void rows_to_basis(const struct learner *learner, struct cfloat *block, size_t count);
void rows_from_basis(const struct learner *learner, struct cfloat *block, size_t count);

/* So many columns, likewise. */
void columns_to_basis(const struct learner *learner, struct cfloat *block, size_t count);
void columns_from_basis(const struct learner *learner, struct cfloat *block, size_t count);

#endif
