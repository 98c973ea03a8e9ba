/* The forms in which ntcq eval prints its results. */
#ifndef TOOLS_EVAL_OUTPUT_H
#define TOOLS_EVAL_OUTPUT_H

#include <stdio.h>

#include "json_output.h"
#include "results.h"

void print_text(const struct results *results);

/* Which baselines were left out or go beyond their standards, and why. */
void print_remarks(const struct results *results, FILE *out);

/* For the caller to release. */
json_object *results_as_json(const struct results *results);

/* A row for each method, at one value of a sweep. Without a sweep, the two texts are NULL. */
struct table_part {
    const char *option, *value;
    bool is_csv, has_header, has_remarks;
};

void print_table(const struct results *results, struct table_part part);

#endif
