/* Finds the report of a block that gains most. Nothing in this folder is part of the format, and
 * nothing is kept from one block to the next. */
#ifndef NTCQ_ADAPTIVE_SEARCH_BLOCK_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_BLOCK_SEARCH_H

#include "adaptive/search/gaussian_search.h"
#include "adaptive/search/shortlist.h"

struct block_search {
    struct effort effort;
    struct gaussian_search gaussian;
    struct contest contest;
    struct shortlist shortlist;
};

/* NULL if memory is short. */
struct block_search *block_search_create(const struct ntcq_settings *settings,
                                         const struct model *model);
void block_search_destroy(struct block_search *search);

/* The estimate is a whole frame, and finite. The report lasts until the next search, and is NULL if
 * not even a method fits the block's bits. */
const struct block_report *block_search_run(struct block_search *search,
                                            const struct forecast *forecast,
                                            const struct cfloat *estimate);

/* Writes that report to its place among the frame's bits, and returns whether it fitted. */
bool block_search_write(struct block_search *search, uint8_t *bits);

#endif
