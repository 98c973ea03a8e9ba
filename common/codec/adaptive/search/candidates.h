/* Keeps the best of the reports that are tried for a block. */
#ifndef NTCQ_ADAPTIVE_SEARCH_CANDIDATES_H
#define NTCQ_ADAPTIVE_SEARCH_CANDIDATES_H

#include "adaptive/format/block.h"
#include "adaptive/search/candidate.h"
#include "adaptive/search/magnitude_search.h"
#include "adaptive/search/target.h"

struct scored_report {
    struct block_report report;
    bool reads_back;                          /* it is known to, though it may be over the budget */
    double loss;                              /* 1 - J */
    ALIGNED struct cfloat rebuilt[MAX_BLOCK]; /* by block_rebuild() */
    struct cfloat coefficients[MAX_BLOCK];    /* that it was made from */
};

struct candidates {
    struct target target;
    struct scored_report reports[2];

    /* Room that the searches work in, which is large for a stack. */
    struct candidate refined;
    struct magnitude_trials magnitude_trials;

    const struct expectation *expectation;
    struct scored_report *trial, *best; /* the best has an infinite loss until there is one */
    bool is_careful; /* every polar trial is put to the coder, to see that it fits */
};

void candidates_begin(struct candidates *candidates, const struct expectation *expectation,
                      const struct cfloat *estimate);

/* With the nearest level that can be coded. */
struct method candidates_method(const struct candidates *candidates,
                                const struct candidate *candidate, enum quantizer quantizer,
                                double level);

/* Makes the trial's report ready for its symbols. Fails if the method alone is over the budget. */
bool candidates_prepare(struct candidates *candidates, struct method method);

/* For a polar trial with its magnitudes: the bits that are left once each phase has one, as the
 * coder counts them. The phases get their sizes. */
double candidates_spare_bits(struct candidates *candidates);

/* The block that a decoder would make of an entry that has been judged, at any norm. */
void candidates_decode(const struct candidates *candidates, const struct scored_report *scored,
                       struct cfloat *block);

/* Keeps the trial if it is the best so far. */
void candidates_evaluate(struct candidates *candidates, const struct candidate *candidate);

static inline size_t candidates_block_size(const struct candidates *candidates)
{
    return candidates->expectation->model->layout.block_size;
}

#endif
