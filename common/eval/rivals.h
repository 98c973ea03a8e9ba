/* Runs the other methods beside the codec. Each reports on the frames that the codec does, and its
 * beam comes into force when the codec's report of that frame arrives, whether or not that decodes.
 */
#ifndef EVAL_RIVALS_H
#define EVAL_RIVALS_H

#include "eval/measurement.h"

/* A method's beams for one user in one row. */
struct beams_in_force {
    const ntcq_complex *beams; /* zeros before the first report; NULL if none can be due yet */
    int64_t from;              /* the row in which their report arrived */
    uint64_t frames_through;   /* its frame + 1 */
    uint64_t version;          /* changes when they do; 0 before the first report */
};

struct rivals;

/* For the measurement's methods, whose bits it counts. NULL if memory is short. */
struct rivals *rivals_create(const struct plan *plan, struct measurement *measurement);
void rivals_destroy(struct rivals *rivals);

/* Before each group of users. */
void rivals_restart(struct rivals *rivals);

/* For each row of each user of the group. */
bool rivals_step(struct rivals *rivals, size_t user, uint64_t row, const struct user_frames *frames,
                 const struct delivery *delivery, struct error *error);

/* After that step, for any method that is run. */
struct beams_in_force rivals_in_force(const struct rivals *rivals, size_t user, size_t method,
                                      uint64_t row, const struct delivery *delivery);

#endif
