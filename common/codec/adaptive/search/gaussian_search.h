/* Tries the Gaussian quantizer on a candidate. */
#ifndef NTCQ_ADAPTIVE_SEARCH_GAUSSIAN_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_GAUSSIAN_SEARCH_H

#include "adaptive/search/candidates.h"
#include "adaptive/search/effort.h"
#include "trellis/trellis.h"

struct gaussian_search {
    struct trellis trellis;
    unsigned phase_count;
};

/* Sets the candidate's guess, without a search. */
void gaussian_guess(struct candidates *candidates, struct candidate *candidate);

void gaussian_try(struct gaussian_search *search, const struct effort *effort,
                  struct candidates *candidates, struct candidate *candidate);

#endif
