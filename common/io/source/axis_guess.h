/* Judges the order of an array's axes by its data. */
#ifndef IO_SOURCE_AXIS_GUESS_H
#define IO_SOURCE_AXIS_GUESS_H

#include "io/source/config.h"
#include "io/source/likeness.h"

/* Whether an axis of this length is clearly less like antennas than one whose likeness is `other`.
 */
bool axis_gives_way(uint64_t length, struct likeness own, double other);

/* Gives roles to axes that have none but iq. False if no order stands out, or none fits the options
 * and the limits. */
bool axes_guess(struct axes *axes, const struct likeness *likeness,
                const struct source_config *config);

#endif
