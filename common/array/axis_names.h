/* Follows --axes. */
#ifndef ARRAY_AXIS_NAMES_H
#define ARRAY_AXIS_NAMES_H

#include "array/axes.h"
#include "base/error.h"
#include "frame/config.h"

/* Gives the axes the roles that the configuration names. `subject` begins a message. */
bool axes_follow_names(struct axes *axes, const struct frame_config *config, const char *subject,
                       struct error *error);

#endif
