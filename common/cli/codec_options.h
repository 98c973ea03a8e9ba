/* The options of every program that encodes a source. */
#ifndef CLI_CODEC_OPTIONS_H
#define CLI_CODEC_OPTIONS_H

#include "io/source.h"
#include "ntcq.h"
#include "runtime/options.h"

struct codec_config {
    struct ntcq_settings settings;
    unsigned every;
    const char *covariance_path;
    ntcq_covariance *covariance; /* which the settings point to */
};

extern const struct option codec_options[]; /* fills struct codec_config */
extern const struct option input_options[]; /* fills struct source_config */

/* Opens a source whose frames the codec can take. */
bool open_trace(struct source *source, struct source_config config, struct error *error);

/* Opens the source, and completes and checks the settings with its shape and the covariance. */
bool open_input(struct source *source, struct source_config config, struct codec_config *codec,
                struct error *error);

/* Safe after a failure, and on zeroed structs. */
void close_input(struct source *source, struct codec_config *codec);

/* Such as "64 antennas, 2 bits, differential with eta 0.9881, start free". */
struct settings_text {
    char text[160];
};

struct settings_text settings_text(const struct ntcq_settings *settings);

#endif
