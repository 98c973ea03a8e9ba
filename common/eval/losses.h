/* Scores the beams that lie between the ideal one and ntcq's, to tell where the power went. */
#ifndef EVAL_LOSSES_H
#define EVAL_LOSSES_H

#include "eval/measurement.h"

struct scored_row {
    const struct scorer *scorer;
    const struct delivery *delivery;
    struct share_sums share;  /* of ntcq's beam in force */
    struct timeline *targets; /* the user's, which wait for their reports to come into force */
};

/* For each row of each user. Fails if memory is short. */
bool losses_add(struct measurement *result, const struct plan *plan, uint64_t row,
                struct scored_row scored);

#endif
