/* The options that ntcq-bs and ntcq replay share. */
#ifndef SERVING_OPTIONS_H
#define SERVING_OPTIONS_H

#include "base/option.h"
#include "precoding/rounds/rounds.h"

struct serving_config {
    struct text_list outputs;
    const char *covariance_path; /* may be NULL */
    struct rounds_config rounds;
    bool has_period, has_cell_options; /* they were given */
};

extern const struct option serving_options[], period_options[], cell_options[];

/* Once the rounds know whether they have ticks. No output may be `input`, which may be NULL. */
bool serving_check(const struct serving_config *config, const char *input, struct error *error);

#endif
