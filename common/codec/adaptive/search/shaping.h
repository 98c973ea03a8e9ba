/* Chooses a block's free phases and strengths so that a candidate has few strong coefficients. */
#ifndef NTCQ_ADAPTIVE_SEARCH_SHAPING_H
#define NTCQ_ADAPTIVE_SEARCH_SHAPING_H

#include "adaptive/search/candidates.h"

/* Gives the candidate the coefficients of the target as target_approach() brings it near `block`,
 * which is overwritten. Fails, leaving the candidate, if its prediction does not suit that. */
bool shaping_approach(const struct candidates *candidates, float following, struct cfloat *block,
                      struct candidate *candidate);

/* The candidate has a guess, which this outdates. */
void shaping_run(const struct candidates *candidates, unsigned round_count,
                 struct candidate *candidate);

#endif
