/* Finds the report of a block that gains most. Nothing in this folder is part of the format, and
 * nothing is kept from one block to the next. */
#ifndef NTCQ_ADAPTIVE_SEARCH_BLOCK_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_BLOCK_SEARCH_H

#include "adaptive/search/gaussian_search.h"
#include "adaptive/search/shortlist.h"

struct block_search {
    enum ntcq_effort effort;
    struct gaussian_search gaussian;
    struct expectation expectation; /* for the caller's use; too large for the stack */
    struct candidates candidates;
    struct shortlist shortlist;
};

/* NULL if memory is short. */
struct block_search *block_search_create(const struct ntcq_settings *settings,
                                         const struct model *model);
void block_search_destroy(struct block_search *search);

/* Writes the best report that it finds to its place among the frame's bits, which must be zero
 * there. The estimate is a whole frame, and finite. The result lasts until the next search, and is
 * NULL, with nothing written, if not even a method fits the block's bits. */
const struct scored_report *block_search_run(struct block_search *search,
                                             const struct expectation *expectation,
                                             const struct cfloat *estimate, uint8_t *bits);

#endif
