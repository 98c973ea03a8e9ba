/* Sends reports that train the model. Probabilities are learned only from reports that are sent, so
 * a kind of report that starts out too costly would never be chosen, and would stay costly. These
 * functions send it anyway, where it should pay once it has been learned. */
#ifndef NTCQ_ADAPTIVE_SEARCH_TRAINING_REPORTS_H
#define NTCQ_ADAPTIVE_SEARCH_TRAINING_REPORTS_H

#include "adaptive/search/candidates.h"

/* For a bare beam whose method is over the budget. Succeeds, with the trial prepared, if the
 * truncated report still decodes correctly. */
bool training_prepare_bare(struct candidates *candidates, struct method method);

/* These may replace the best report with a worse one. Each takes a candidate without a predictor,
 * along the basis that it is named for. */
void training_try_beams(struct candidates *candidates, const struct candidate *candidate);
void training_try_antennas(struct candidates *candidates, const struct candidate *candidate);

#endif
