/* Feeds the traces to a trial, group after group, and writes the weights. */
#ifndef TOOLS_EVAL_PLAY_H
#define TOOLS_EVAL_PLAY_H

#include "eval/measurement.h"
#include "traces.h"

/* Reads the true channels once through, for the mean power of an entry. It is 0 for a stream. */
bool find_mean_power(struct traces *traces, unsigned slot_count, double *power,
                     struct error *error);

bool play(const struct plan *plan, const struct arguments *arguments, struct traces *traces,
          struct measurement *measurement, struct error *error);

#endif
