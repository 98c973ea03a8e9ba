/* Lets the unquantized targets arrive as their reports did. */
#include "eval/feedback.h"

const struct timeline_entry *delivery_follow_targets(const struct delivery *delivery,
                                                     uint64_t frame, uint64_t frames_through,
                                                     struct timeline *targets)
{
    if (delivery->fresh && !timeline_add(targets, frame, NEVER, delivery->forecast.target))
        return NULL;
    if (frames_through > 0)
        timeline_arrive(targets, frames_through - 1, (int64_t)frame);
    return timeline_at(targets, (int64_t)frame);
}
