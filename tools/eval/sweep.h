/* ntcq eval --sweep: the same measurement at each value of one option. */
#ifndef TOOLS_EVAL_SWEEP_H
#define TOOLS_EVAL_SWEEP_H

#include "arguments.h"

/* The arguments are those that argv gave. */
void run_sweep(const struct arguments *arguments, char **argv, struct error *error);

#endif
