/* The options of every program that encodes a source. */
#ifndef CLI_CODEC_OPTIONS_H
#define CLI_CODEC_OPTIONS_H

#include "io/source.h"
#include "ntcq_private.h"
#include "runtime/options.h"

struct codec_config {
    struct ntcq_settings settings;
    double bits;          /* 0 if not given */
    unsigned array[3];    /* rows, columns and polarizations; 0 if not given */
    unsigned codebook;    /* paper or trained */
    unsigned state_count; /* 0 if not given */
    unsigned every;
    const char *covariance_path;
    ntcq_covariance *covariance; /* which the settings point to */
    bool has_mode, has_adaptive_option, has_codebook_option;
};

extern const char *const mode_names[]; /* by enum ntcq_mode, and ended by NULL */

/* These fill struct codec_config. */
extern const struct option mode_options[], codec_options[], adaptive_options[], codebook_options[];

/* clang-format off */
#define CODEC_GROUPS(config)                                                                       \
    {"Codec", mode_options, (config), .given = &(config)->has_mode},                               \
    {"", codec_options, (config)},                                                                 \
    {"For the adaptive mode", adaptive_options, (config),                                          \
     .given = &(config)->has_adaptive_option},                                                     \
    {"For the other two; without --mode, these select the differential one", codebook_options,     \
     (config), .given = &(config)->has_codebook_option}
/* clang-format on */

extern const struct option input_options[]; /* fills struct source_config */

/* Opens a source whose frames the codec can take. */
bool open_trace(struct source *source, struct source_config config, struct error *error);

/* Turns the options into settings for frames of this shape, and reads any covariance. */
bool settle_codec(struct codec_config *codec, size_t subband_count, size_t antenna_count,
                  struct error *error);

/* Opens the source, and completes and checks the settings with its shape and the covariance. */
bool open_input(struct source *source, struct source_config config, struct codec_config *codec,
                struct error *error);

/* Safe after a failure, and on zeroed structs. */
void close_input(struct source *source, struct codec_config *codec);

/* Such as "64 antennas, 2 bits, differential with eta 0.9881, start free". */
struct settings_text {
    char text[200];
};

struct settings_text settings_text(const struct ntcq_settings *settings);

#endif
