/* Sets the order of axes that the options give against the one that the data suggests. Each
 * function takes findings that have the array, its axes and their likeness. */
#ifndef ADVICE_AXIS_ADVICE_H
#define ADVICE_AXIS_ADVICE_H

#include "advice/findings.h"
#include "frame/config.h"

/* With no roles, but iq for a real array's last axis of length 2. */
struct axes axes_with_parts(const struct array *array);

/* Adds the options that would work to a refusal. The likeness is that of axes_with_parts(). */
void axes_advise_on_refusal(struct findings *findings, const struct frame_config *config,
                            struct error *error);

/* Warns if another axis looks more like the antennas. `subject` begins the warning. */
void axes_judge_order(struct findings *findings, const struct frame_config *config,
                      const char *subject);

/* For rows that were cut into subbands: warns if they seem to hold one antenna after another. */
void axes_judge_cut(struct findings *findings, const char *subject);

#endif
