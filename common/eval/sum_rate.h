/* The weights and the rates of a group of users who are served at once. */
#ifndef EVAL_SUM_RATE_H
#define EVAL_SUM_RATE_H

#include "eval/measurement.h"

struct downlink;

/* The group's frames must outlast it. NULL if memory is short. */
struct downlink *downlink_create(const struct plan *plan, const struct user_frames *users);
void downlink_destroy(struct downlink *downlink);

/* Gives each user a frame of weights, by the plan's precoder and SNR. A user whose beams are NULL
 * is not served, and gets zeros, as does an empty layer. */
void downlink_precode(struct downlink *downlink, const ntcq_complex *const *beams,
                      ntcq_complex *weights);

/* These two take `powers` as struct snr_points does, and need every user's true channel to be
 * usable. The first adds each user's rate with those weights, at CHOSEN_POINT. */
void downlink_add_rates(struct downlink *downlink, ntcq_complex *weights, const double *powers,
                        struct user_sums *users);

/* Adds the sum rates against SNR, for every precoder or else for zero-forcing alone. */
void downlink_add_curves(struct downlink *downlink, const ntcq_complex *const *beams,
                         const double *powers, bool has_every_kind, struct sum_rates *rates);

#endif
