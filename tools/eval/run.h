/* One measurement, from its command line to its results. */
#ifndef TOOLS_EVAL_RUN_H
#define TOOLS_EVAL_RUN_H

#include "arguments.h"
#include "results.h"

/* Close the results even if this fails. */
bool run_once(struct arguments *arguments, struct results *results, struct error *error);
void run_close(struct arguments *arguments, struct results *results);

#endif
