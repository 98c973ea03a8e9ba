/* Chooses a block's free phases and strengths so that a candidate has few strong coefficients. */
#ifndef NTCQ_ADAPTIVE_SEARCH_SHAPING_H
#define NTCQ_ADAPTIVE_SEARCH_SHAPING_H

#include "adaptive/search/candidates.h"

/* Runs target_approach() on `block`, and sets the candidate's coefficients from the result.
 * Overwrites `block`. Fails, leaving the candidate unchanged, if its prediction matches too
 * poorly. */
bool shaping_approach(const struct candidates *candidates, float following, struct cfloat *block,
                      struct candidate *candidate);

/* The candidate must have a guess, which is out of date afterward. */
void shaping_run(const struct candidates *candidates, unsigned round_count,
                 struct candidate *candidate);

#endif
