/* The time between frames, where --interval does not state it. */
#ifndef ENCODING_PACE_H
#define ENCODING_PACE_H

#include <stdbool.h>

#include "base/nanoseconds.h"

#define INTERVAL_NOT_GIVEN (-1)
#define FILE_INTERVAL      (5 * MILLISECOND)

/* 0 if the frames have no pace. That is so of a stream, whose reader may hold its producer up. */
static inline int64_t stated_pace(int64_t interval, bool is_stream)
{
    if (interval != INTERVAL_NOT_GIVEN)
        return interval;
    return is_stream ? 0 : FILE_INTERVAL;
}

#endif
