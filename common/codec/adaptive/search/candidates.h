/* Scores the candidate reports for a block, and keeps the best. */
#ifndef NTCQ_ADAPTIVE_SEARCH_CANDIDATES_H
#define NTCQ_ADAPTIVE_SEARCH_CANDIDATES_H

#include "adaptive/format/block.h"
#include "adaptive/search/candidate.h"
#include "adaptive/search/magnitude_search.h"
#include "adaptive/search/target.h"

struct scored_report {
    struct block_report report;
    bool reads_back;                          /* decodes correctly, even if over the budget */
    double loss;                              /* 1 - J */
    ALIGNED struct cfloat rebuilt[MAX_BLOCK]; /* by block_rebuild() */
    struct cfloat coefficients[MAX_BLOCK];    /* that it was made from */
};

struct candidates {
    struct target target;
    struct scored_report reports[2];

    /* Work space for the searches, too large for the stack. */
    struct candidate refined;
    struct magnitude_trials magnitude_trials;

    const struct expectation *expectation;
    struct scored_report *trial, *best; /* the best has an infinite loss until there is one */
    bool is_careful;                    /* the coder checks that every polar trial fits */
};

void candidates_begin(struct candidates *candidates, const struct expectation *expectation,
                      const struct cfloat *estimate);

/* The candidate's method with this quantizer, and the nearest level that can be coded. */
struct method candidates_method(const struct candidates *candidates,
                                const struct candidate *candidate, enum quantizer quantizer,
                                double level);

/* Makes the trial's report ready for its symbols. Fails if the method alone is over the budget. */
bool candidates_prepare(struct candidates *candidates, struct method method);

/* For a polar trial with its magnitudes: the bits that are left once each phase has one, as the
 * coder counts them. The phases get their sizes. */
double candidates_spare_bits(struct candidates *candidates);

/* The block that a decoder would make of a scored report, not normalized. */
void candidates_decode(const struct candidates *candidates, const struct scored_report *scored,
                       struct cfloat *block);

/* Keeps the trial if it is the best so far. */
void candidates_evaluate(struct candidates *candidates, const struct candidate *candidate);

static inline size_t candidates_block_size(const struct candidates *candidates)
{
    return candidates->expectation->model->layout.block_size;
}

#endif
