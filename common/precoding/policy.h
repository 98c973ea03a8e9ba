/* The names of the precoders and the schedules that users can choose. */
#ifndef PRECODING_POLICY_H
#define PRECODING_POLICY_H

#include <stdbool.h>

#include "ntcq.h"

#define DEFAULT_MAX_AGE "250ms" /* of a beam that is still precoded */
#define MOST_SNR_OPTION 300     /* dB, either way */

#define SCHEDULE_HELP                                                                              \
    "all serves every user and layer; fair and most choose them in each round, for proportional "  \
    "fairness or for the sum rate"

static const char *const precoder_names[] = {"matched", "zf", "rzf", "mmse", 0};
static const char *const schedule_names[] = {"all", "fair", "most", 0};

/* Whether the weights depend on the users' quality. */
static inline bool policy_heeds_quality(struct ntcq_policy policy)
{
    return policy.weighting == NTCQ_MMSE || policy.schedule != NTCQ_SERVE_ALL;
}

/* Whether a user's weights are other than its own beam. */
static inline bool policy_precodes(struct ntcq_policy policy)
{
    return policy.weighting != NTCQ_MATCHED || policy.schedule != NTCQ_SERVE_ALL;
}

#endif
