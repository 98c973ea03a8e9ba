/* The options of every program that encodes a source. */
#ifndef CLI_CODEC_OPTIONS_H
#define CLI_CODEC_OPTIONS_H

#include "io/source.h"
#include "ntcq.h"
#include "runtime/options.h"

extern const struct option codec_options[]; /* fills struct ntcq_settings */
extern const struct option input_options[]; /* fills struct source_config */

/* Opens the source, and completes and checks the settings with its shape. */
bool open_input(struct source *source, struct source_config config, struct ntcq_settings *settings,
                struct error *error);

/* Such as "64 antennas, 2 bits, differential with eta 0.9881, start free". */
struct settings_text {
    char text[128];
};

struct settings_text settings_text(const struct ntcq_settings *settings);

#endif
