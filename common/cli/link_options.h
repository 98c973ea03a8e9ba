/* The options that describe how reports are sent, and the network that they cross. */
#ifndef CLI_LINK_OPTIONS_H
#define CLI_LINK_OPTIONS_H

#include "io/source/source.h"
#include "ntcq.h"
#include "runtime/options.h"
#include "settings/network_options.h"

extern const struct option repeat_options[]; /* fills an unsigned */

/* Whether the link can carry the reports of such frames. */
bool check_width(const struct source *source, const struct ntcq_settings *settings,
                 struct error *error);

#endif
