/* The options of every program that reads a source. */
#ifndef CLI_INPUT_OPTIONS_H
#define CLI_INPUT_OPTIONS_H

#include "cli/codec_setup.h"
#include "io/source/frames.h"
#include "runtime/options.h"
#include "settings/frame_options.h"

extern const struct option input_options[]; /* fills struct source_config */

/* clang-format off */
#define INPUT_GROUPS(title, config) {(title), input_options, (config)}, {"", frame_options, &(config)->frame}
/* clang-format on */

/* Opens a source whose frames the codec can take. */
bool open_trace(struct source *source, struct source_config config, struct error *error);

/* The one line on how it is read. `settings` is NULL if nothing is encoded. */
void log_reading(const struct source *source, const struct ntcq_settings *settings);

/* For a program whose beams will be used. Opens the source, completes and checks the settings with
 * its shape and the covariance, and logs that line. */
bool open_input(struct source *source, struct source_config config, struct codec_config *codec,
                struct error *error);

/* Safe after a failure, and on zeroed structs. */
void close_input(struct source *source, struct codec_config *codec);

#endif
