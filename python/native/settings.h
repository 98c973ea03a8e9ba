/* Reads Python's keywords by the command's own option tables, so that the two cannot differ. */
#ifndef PYTHON_SETTINGS_H
#define PYTHON_SETTINGS_H

#include "eval/plan.h"
#include "native.h"

#define CHANNEL_NAME "the channel" /* in messages */

struct settings {
    struct frame_config input;
    struct codec_config codec;
    struct plan plan; /* of which only a trial uses more than the interval */
};

/* Takes zeroed structs. It gives the frame its shape, and no arrays yet. The
 * caller destroys the covariance, also after a failure. */
bool settings_read(struct settings *settings, struct frame *frame,
                   const struct native_config *config, struct error *error);

#endif
