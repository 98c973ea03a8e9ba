/* Zero-forcing in double precision, for a subband whose beams are nearly dependent. */
#ifndef NTCQ_CELL_EXACT_H
#define NTCQ_CELL_EXACT_H

#include "cell/inverse.h"
#include "gram.h"

struct exact {
    struct gram *gram;
    double complex *beams, *sum;
};

/* Fails if memory is short. Free it even then. */
bool exact_init(struct exact *exact, size_t antenna_count, size_t stream_count);
void exact_free(struct exact *exact);

/* Writes one lane's weights again, and sets its signals and overlaps. `rows` are block_load()'s. */
void exact_precode(const struct exact *exact, const struct streams *streams, size_t subband,
                   const struct cfloats *rows, const struct inverse *inverse, size_t lane);

#endif
