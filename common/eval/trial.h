/* Plays groups of users through their feedback a row at a time, and scores every method's beams. */
#ifndef EVAL_TRIAL_H
#define EVAL_TRIAL_H

#include "eval/measurement.h"

struct trial;

/* `users` is one group's frames, which the caller fills for every group in turn. All three must
 * outlast it. NULL if memory is short. */
struct trial *trial_create(const struct plan *plan, const struct user_frames *users,
                           struct measurement *measurement);
void trial_destroy(struct trial *trial);

/* Starts a group from nothing. Its number sets its luck on the network, and its users' sums go to
 * the measurement's from `first_user` on. */
bool trial_begin(struct trial *trial, feedback_opener *open, uint64_t group, size_t first_user,
                 struct error *error);

/* Call it once each user's true frame has its next row. If that is a frame's first, the input and
 * any own beams must be new too. */
bool trial_step(struct trial *trial, struct error *error);

/* Also after a failure. */
void trial_end(struct trial *trial);

/* Of the last row, for a user of the group. The share is NaN if it was not scored. */
double trial_share(const struct trial *trial, size_t method, size_t user);

/* ntcq's, with zeros for none. They are precoded if the plan has a sum rate. */
const ntcq_complex *trial_weights(const struct trial *trial, size_t user);

#endif
