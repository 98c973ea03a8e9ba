/* ntcq covariance --mixture. */
#ifndef MIXTURE_LEARN_H
#define MIXTURE_LEARN_H

#include "io/source/source.h"
#include "ntcq_private.h"

/* Writes a mixture of up to `component_count` for these valid adaptive settings to `path`. */
bool learn_mixture(struct source *source, const struct ntcq_settings *settings,
                   unsigned component_count, const char *path, struct error *error);

#endif
