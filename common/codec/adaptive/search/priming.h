/* Probabilities are learned only from reports that are sent. So a kind of report that the first
 * probabilities make too long is never chosen, and stays too long. These send it all the same,
 * where it should pay once it has been learned. */
#ifndef NTCQ_ADAPTIVE_SEARCH_PRIMING_H
#define NTCQ_ADAPTIVE_SEARCH_PRIMING_H

#include "adaptive/search/contest.h"

/* For a bare beam whose method is over the budget. Succeeds, with the trial prepared, if it reads
 * back right all the same. */
bool prime_bare(struct contest *contest, struct method method);

/* These may replace the contest's best report with a worse one. Each takes a candidate without a
 * predictor, along the basis that it is named for. */
void prime_beams(struct contest *contest, const struct candidate *candidate);
void prime_antennas(struct contest *contest, const struct candidate *candidate);

#endif
