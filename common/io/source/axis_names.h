/* Follows --axes. */
#ifndef IO_SOURCE_AXIS_NAMES_H
#define IO_SOURCE_AXIS_NAMES_H

#include "io/source/axes.h"
#include "io/source/config.h"
#include "runtime/error.h"

/* Gives the axes the roles that the configuration names. `subject` begins a message. */
bool axes_follow_names(struct axes *axes, const struct source_config *config, const char *subject,
                       struct error *error);

#endif
