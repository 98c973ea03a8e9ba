/* How alike an array's neighbouring entries are, along each of its axes. */
#ifndef ADVICE_LIKENESS_H
#define ADVICE_LIKENESS_H

#include "array/axes.h"

/* Each is a median of the correlations between one slice and the next, so a few junk bins hide
 * nothing. They forgive less and less of the phase. All are NaN where there is nothing to compare.
 */
struct likeness {
    double any_phase;  /* as between frames, each of which has a phase of its own */
    double even_phase; /* as between subcarriers under a timing error, or along a line array */
    double same_phase;
};

/* The number that lies so many bytes into the file or the memory that holds an array. */
typedef double part_reader(void *context, struct number_format format, uint64_t at);

/* From a block in the middle of the array, or with NULL for `read` from nothing. Of the roles it
 * heeds only iq. */
void likeness_measure(const struct axes *axes, part_reader *read, void *context,
                      struct likeness likeness[MAX_AXES]);

#endif
