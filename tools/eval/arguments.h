/* The command line of ntcq eval. */
#ifndef TOOLS_EVAL_ARGUMENTS_H
#define TOOLS_EVAL_ARGUMENTS_H

#include "eval/plan.h"
#include "io/source/config.h"

enum file_role { FILE_INPUT, FILE_TRUTH, FILE_BEAMS, ROLE_FILES };

struct arguments {
    bool is_first_point; /* of a sweep, which alone logs what all its points share */
    struct source_config input;
    struct text_list names[ROLE_FILES], sweeps;
    const char *truth_variable, *output;
    struct codec_config codec;
    struct plan plan;                    /* as far as it is known before a trace is open */
    bool has_interval, has_frame_option; /* the second is --delay-frames or --by-frame */
    bool compares;
    bool skips_fixed_baselines; /* those whose size is their own */
    const char *title;          /* for the line of progress */
    bool has_max_age, wants_json, wants_csv;
};

/* It takes a zeroed struct. False as for options_parse(). */
bool parse_arguments(struct arguments *arguments, char **argv, struct error *error);

bool is_swept(const struct arguments *arguments, const char *option);

#endif
