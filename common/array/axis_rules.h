/* Tells which of an array's axes is which, from the options and the shape alone. */
#ifndef ARRAY_AXIS_RULES_H
#define ARRAY_AXIS_RULES_H

#include "array/axes.h"
#include "base/error.h"
#include "frame/config.h"

/* Takes axes with no roles. It refuses what the options leave open, and what is over the limits.
 * `subject` begins a message, as in "trace.mat: 'H' is 32 x 2048". */
bool axes_find(struct axes *axes, const struct frame_config *config, const char *subject,
               struct error *error);

#endif
