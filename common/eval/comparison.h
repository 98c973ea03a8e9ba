/* Runs the baselines beside the codec. They report on the same targets, and each of their beams
 * comes into force when the codec's report of that frame arrives, whether or not that decodes. */
#ifndef EVAL_COMPARISON_H
#define EVAL_COMPARISON_H

#include "baselines/table.h"
#include "eval/feedback.h"
#include "measures/layer_score.h"

struct baseline_result {
    struct baseline_fit fit;
    struct score score;
    struct layer_score layers;
    uint64_t report_count;
    double bits;
};

struct comparison;

/* `results` are by baseline_kinds, and must outlast it. NULL if memory is short. */
struct comparison *comparison_create(const struct plan *plan,
                                     struct baseline_result results[BASELINE_COUNT]);
void comparison_destroy(struct comparison *comparison);

/* For each frame of each user. Fails if memory is short. */
bool comparison_take_frame(struct comparison *comparison, size_t user, uint64_t frame,
                           const struct scorer *scorer, const struct delivery *delivery);

#endif
