/* Runs the baselines beside the codec. They report on the same estimates, and each of their beams
 * comes into force when the codec's for that frame does. */
#ifndef EVAL_RIVALS_H
#define EVAL_RIVALS_H

#include "eval/baselines/table.h"
#include "eval/feedback.h"
#include "eval/score.h"

struct rival_result {
    struct baseline_fit fit;
    struct score score;
    uint64_t report_count;
    double bits;
};

struct rivals;

/* `results` are by baseline_kinds, and must outlast it. NULL if memory is short. */
struct rivals *rivals_create(const struct plan *plan, struct rival_result results[BASELINE_COUNT]);
void rivals_destroy(struct rivals *rivals);

/* For each frame of each user. Fails if memory is short. */
bool rivals_take_frame(struct rivals *rivals, size_t user, uint64_t frame,
                       const struct scorer *scorer, const struct delivery *delivery);

#endif
