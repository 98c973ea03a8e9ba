/* The options that say what a frame is, wherever it comes from. */
#ifndef CLI_FRAME_OPTIONS_H
#define CLI_FRAME_OPTIONS_H

#include "runtime/options.h"

extern const struct option frame_options[]; /* fills struct source_config */

#endif
