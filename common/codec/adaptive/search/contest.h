/* Keeps the best of the reports that are tried for a block. */
#ifndef NTCQ_ADAPTIVE_SEARCH_CONTEST_H
#define NTCQ_ADAPTIVE_SEARCH_CONTEST_H

#include "adaptive/format/block.h"
#include "adaptive/search/candidate.h"
#include "adaptive/search/magnitude_search.h"
#include "adaptive/search/target.h"

struct entry {
    struct block_report report;
    bool reads_back;                          /* it is known to, though it may be over the budget */
    double loss;                              /* 1 - J */
    ALIGNED struct cfloat rebuilt[MAX_BLOCK]; /* by block_rebuild() */
    struct cfloat coefficients[MAX_BLOCK];    /* that it was made from */
};

struct contest {
    struct target target;
    struct entry entries[2];

    /* Room that the searches work in, which is large for a stack. */
    struct candidate polished;
    struct magnitude_trials magnitude_trials;

    const struct forecast *forecast;
    struct entry *trial, *best; /* the best has an infinite loss until there is one */
    bool is_careful;            /* every polar trial is put to the coder, to see that it fits */
};

void contest_begin(struct contest *contest, const struct forecast *forecast,
                   const struct cfloat *estimate);

/* With the nearest level that can be coded. */
struct method contest_method(const struct contest *contest, const struct candidate *candidate,
                             enum quantizer quantizer, double level);

/* Makes the trial's report ready for its symbols. Fails if the method alone is over the budget. */
bool contest_prepare(struct contest *contest, struct method method);

/* For a polar trial with its magnitudes: the bits that are left once each phase has one, as the
 * coder counts them. The phases get their sizes. */
double contest_spare_bits(struct contest *contest);

/* The block that a decoder would make of an entry that has been judged, at any norm. */
void contest_decode(const struct contest *contest, const struct entry *entry, struct cfloat *block);

/* Keeps the trial if it is the best so far. */
void contest_judge(struct contest *contest, const struct candidate *candidate);

static inline size_t contest_size(const struct contest *contest)
{
    return contest->forecast->model->layout.block_size;
}

#endif
