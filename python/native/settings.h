/* Reads Python's keywords by the command's own option tables, so that the two cannot differ. */
#ifndef PYTHON_SETTINGS_H
#define PYTHON_SETTINGS_H

#include "cli/codec_options.h"
#include "native.h"

struct settings {
    struct source_config input;
    struct codec_config codec;
    int64_t interval;
};

/* Takes zeroed structs. It gives the source its shape and its unused bins, and no frame yet. The
 * caller destroys the covariance, also after a failure. */
bool settings_read(struct settings *settings, struct source *source,
                   const struct native_config *config, struct error *error);

#endif
