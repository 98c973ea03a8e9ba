/* Looks over a trace's first frames for what would give a good score and a worthless beam. */
#ifndef IO_SOURCE_SURVEY_H
#define IO_SOURCE_SURVEY_H

#include "io/source/findings.h"

struct survey_config {
    struct ntcq_matrix_settings matrix;
    bool has_layer_axis;
    struct bin_set unused;
    bool names_all_bins; /* as in use, so the user has judged them */
};

struct survey;

/* NULL if memory is short. The caller frees it. */
struct survey *survey_create(struct survey_config config);

/* False once it has seen enough. */
bool survey_add(struct survey *survey, const float complex *frame);

void survey_conclude(const struct survey *survey, const char *name, struct findings *findings);

#endif
