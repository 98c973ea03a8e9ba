/* Judges the order of an array's axes by its data. */
#ifndef ADVICE_AXIS_GUESS_H
#define ADVICE_AXIS_GUESS_H

#include "advice/likeness.h"
#include "frame/config.h"

/* Of a row that was cut into subbands of so many antennas: whether it seems to hold one antenna
 * after another. */
bool axes_look_miscut(uint64_t antenna_count, struct likeness antennas, struct likeness subbands);

/* Gives roles to axes that have none but iq. False if no order stands out, or none fits the options
 * and the limits. */
bool axes_guess(struct axes *axes, const struct likeness *likeness,
                const struct frame_config *config);

#endif
