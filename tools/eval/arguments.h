/* The command line of ntcq eval. */
#ifndef TOOLS_EVAL_ARGUMENTS_H
#define TOOLS_EVAL_ARGUMENTS_H

#include "eval/plan.h"
#include "settings/codec_options.h"

struct arguments {
    bool is_first_point; /* of a sweep, which alone logs what all its points share */
    struct source_config input;
    struct text_list inputs, truths, sweeps;
    const char *truth_variable;
    struct codec_config codec;
    struct plan plan;                    /* as far as it is known before a trace is open */
    bool has_interval, has_frame_option; /* the second is --delay-frames or --by-frame */
    bool has_max_age, wants_json, wants_csv;
};

/* It takes a zeroed struct. False as for options_parse(). */
bool parse_arguments(struct arguments *arguments, int argc, char **argv, struct error *error);

bool is_swept(const struct arguments *arguments, const char *option);

#endif
