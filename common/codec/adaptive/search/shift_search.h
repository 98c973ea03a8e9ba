/* Finds a frame's cyclic shifts. */
#ifndef NTCQ_ADAPTIVE_SEARCH_SHIFT_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_SHIFT_SEARCH_H

#include "adaptive/format/shifts.h"

/* For a frame of unit norm. */
struct shifts shifts_find(struct frame_shape frame, const struct cfloat *entries);

#endif
