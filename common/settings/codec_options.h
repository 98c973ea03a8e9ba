/* The options of every program that encodes. */
#ifndef SETTINGS_CODEC_OPTIONS_H
#define SETTINGS_CODEC_OPTIONS_H

#include "base/option.h"
#include "encoding/forecaster.h"
#include "settings/settings_text.h"

struct codec_config {
    struct ntcq_settings settings;
    double bits;          /* 0 if not given */
    unsigned array[3];    /* the lengths of its axes, slowest first; 0 if not given */
    unsigned codebook;    /* paper or trained */
    unsigned state_count; /* 0 if not given */
    unsigned every;
    unsigned forecast_count;         /* 0 for auto */
    struct forecast_config forecast; /* its lead is --ahead */
    const char *covariance_path;
    ntcq_covariance *covariance; /* which the settings point to */
    bool has_baselines;          /* which follow the array in any mode */
    bool has_mode, has_ahead, has_forecasts, has_prior, has_effort, has_codebook_option;
};

option_parser parse_array; /* unsigned[3], from AxB or AxBxC */

/* These fill struct codec_config. */
extern const struct option mode_options[], codec_options[], adaptive_options[], codebook_options[];
extern const struct option prior_options[], effort_options[], covariance_options[], ahead_options[],
    forecast_options[];

/* clang-format off */
#define CODEC_GROUPS(config)                                                                       \
    {"Codec", mode_options, (config), .given = &(config)->has_mode},                               \
    {"", codec_options, (config)},                                                                 \
    {"", covariance_options, (config)},                                                            \
    {"For the adaptive mode", adaptive_options, (config)},                                         \
    {"", prior_options, (config), .given = &(config)->has_prior},                                  \
    {"", effort_options, (config), .given = &(config)->has_effort},                                \
    {"For the other two; without --mode, these select the differential one", codebook_options,     \
     (config), .given = &(config)->has_codebook_option}

/* For a program that encodes a trace. They go after those. */
#define PREDICTION_GROUPS(config)                                                                  \
    {"Prediction", ahead_options, (config), .given = &(config)->has_ahead},                        \
    {"", forecast_options, (config), .given = &(config)->has_forecasts}
/* clang-format on */

/* Turns the options into settings for frames of this shape, with no covariance yet. */
bool settle_settings(struct codec_config *codec, struct frame_shape shape, bool has_mixture,
                     struct error *error);

/* Then puts `covariance` into those, if it fits them. */
bool adopt_covariance(struct codec_config *codec, bool is_mixture, struct error *error);

#endif
