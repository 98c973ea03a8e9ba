/* Finds the report of a block that gains most. Nothing in this folder is part of the format, and
 * nothing is kept from one block to the next. */
#ifndef NTCQ_ADAPTIVE_SEARCH_BLOCK_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_BLOCK_SEARCH_H

#include "adaptive/format/block.h"
#include "adaptive/search/candidates.h"
#include "trellis/trellis.h"

struct block_search {
    struct trellis trellis;
    unsigned phase_count;

    /* The block in hand. */
    const struct model *model;
    struct candidates candidates;
    struct block_report reports[2];
    struct block_report *trial, *best;
    const struct candidate *best_candidate;
    double least_loss;
};

/* Free it even if this fails. */
bool block_search_init(struct block_search *search, const struct ntcq_settings *settings);
void block_search_free(struct block_search *search);

/* The estimate is a whole frame, and finite. The report lasts until the next search, and is NULL if
 * not even a method fits the block's bits. */
struct block_report *block_search_run(struct block_search *search, const struct model *model,
                                      size_t block, const struct cfloat *estimate);

#endif
