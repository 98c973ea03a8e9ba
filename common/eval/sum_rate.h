/* The rate that several users get when they are served at once, with the daemon's precoders. */
#ifndef EVAL_SUM_RATE_H
#define EVAL_SUM_RATE_H

#include "eval/feedback.h"
#include "measures/mmse.h"

enum sum_rate_kind {
    SUM_RATE_MATCHED,
    SUM_RATE_ZF,
    SUM_RATE_RZF,
    SUM_RATE_UNQUANTIZED,
    SUM_RATE_KINDS
};

struct sum_rates {
    uint64_t count; /* of subcarriers, over the moments that were measured */
    double sums[SUM_RATE_KINDS][RATE_POINTS]; /* bit/s/Hz */
};

struct downlink;

/* NULL if memory is short. */
struct downlink *downlink_create(const struct plan *plan);
void downlink_destroy(struct downlink *downlink);

/* Precodes the beams that have come, and adds this frame's rates on the true channels. A moment is
 * left out if some user's channel is unusable, or its beam not due. Fails if memory is short. */
bool downlink_take_frame(struct downlink *downlink, uint64_t frame, const struct trace *traces,
                         const struct delivery *deliveries, struct sum_rates *rates);

#endif
