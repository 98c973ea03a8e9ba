/* One user's targets, kept until it is known whether their reports came into force. */
#ifndef EVAL_TARGETS_H
#define EVAL_TARGETS_H

#include "eval/feedback.h"

struct kept_target;

/* It begins as zeros. */
struct targets {
    struct kept_target *oldest, *newest;
};

/* Keeps the delivery's target, if this frame had a report. Fails if memory is short. */
bool targets_keep(struct targets *targets, struct frame_shape shape, uint64_t frame,
                  const struct delivery *delivery);

/* The target of the frame before `frames_through`, or NULL. Earlier ones were overtaken or lost,
 * and are given up. */
const ntcq_complex *targets_find(struct targets *targets, uint64_t frames_through);

void targets_free(struct targets *targets);

#endif
