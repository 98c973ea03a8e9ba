/* The quality that each user would report with each method's beams. */
#ifndef EVAL_QUALITIES_H
#define EVAL_QUALITIES_H

#include "eval/plan.h"

/* Of one user and one method. It keeps that of each recent frame, until its report is in force. */
struct qualities {
    ntcq_meter *meter; /* NULL for frames that are too large for one */
    size_t count;
    uint64_t *packed;
};

/* Fails if memory is short. Close it even then. */
bool qualities_open(struct qualities *self, const struct plan *plan, const struct frame *input);

/* Safe on a zeroed struct. */
void qualities_close(struct qualities *self);

/* For each new input, with the beams that are then in force, or NULL. */
void qualities_add(struct qualities *self, uint64_t frame, const struct frame *input,
                   const ntcq_complex *beams);

static inline uint64_t qualities_at(const struct qualities *self, uint64_t frame)
{
    return self->packed[frame % self->count];
}

#endif
