/* Prints a measurement, for people or as JSON. */
#ifndef TOOLS_EVAL_REPORT_H
#define TOOLS_EVAL_REPORT_H

#include "eval/measure.h"

typedef void reporter(const struct codec_config *codec, const struct plan *plan,
                      const struct measurement *result);

reporter report_as_text, report_as_json;

#endif
