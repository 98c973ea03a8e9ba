/* The options that say what a frame is, wherever it comes from. */
#ifndef SETTINGS_FRAME_OPTIONS_H
#define SETTINGS_FRAME_OPTIONS_H

#include "base/option.h"

extern const struct option frame_options[]; /* fills struct frame_config */

#endif
