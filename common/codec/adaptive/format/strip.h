/* Takes a strip of a block's columns into a basis, or back. */
#ifndef NTCQ_ADAPTIVE_FORMAT_STRIP_H
#define NTCQ_ADAPTIVE_FORMAT_STRIP_H

#include "adaptive/format/unitary.h"
#include "numeric/wide.h"

#define STRIP_COLUMNS WIDE_LANES

/* The columns are as long as the basis's order. */
struct strip {
    struct cfloat *first;
    size_t count, pitch;
    bool is_across; /* they are the block's rows, of which there are at least 4 of at least 4
                       entries */
};

DECLARE_WIDE(void, strip_to_basis, struct unitary basis, struct strip strip);
DECLARE_WIDE(void, strip_from_basis, struct unitary basis, struct strip strip);

#endif
