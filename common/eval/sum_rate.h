/* The weights and the rates of a group of users who are served at once. */
#ifndef EVAL_SUM_RATE_H
#define EVAL_SUM_RATE_H

#include "eval/measurement.h"

struct downlink;

/* The group's frames must outlast it. NULL if memory is short. */
struct downlink *downlink_create(const struct plan *plan, const struct user_frames *users);
void downlink_destroy(struct downlink *downlink);

/* One round for the whole group. A user whose beams are NULL is absent, and gets zeros. */
void downlink_precode(struct downlink *downlink, const struct ntcq_policy *policy,
                      struct ntcq_user *users);

/* These two take `powers` as struct snr_points does, and need every user's true channel to be
 * usable. The first adds each user's rate in the last round, at CHOSEN_POINT. */
void downlink_add_rates(struct downlink *downlink, const struct ntcq_user *users,
                        const double *powers, struct user_sums *sums, struct service_sums *service);

/* Adds the sum rates against SNR with these users' beams, for every curve or else for zero-forcing
 * alone. */
void downlink_add_curves(struct downlink *downlink, const struct ntcq_user *users,
                         const double *powers, bool has_every_curve, struct sum_rates *rates);

#endif
