/* Turns the times that a radio states for its frames into the predictor's, which count frames. */
#ifndef ENCODING_FRAME_CLOCK_H
#define ENCODING_FRAME_CLOCK_H

#include <stdbool.h>

#include "base/nanoseconds.h"

/* It begins as zeros. */
struct frame_clock {
    bool has_begun;
    int64_t last;    /* the newest frame's time */
    double position; /* and its time in frames */
    double pace;     /* in nanoseconds; 0 until there have been two frames */
    double weight;   /* the frames that the pace is a mean over */

    /* The present run of gaps that are all too long for the pace, or all too short. */
    int misfit_count; /* negative for short ones */
    double shortest_gap;
};

enum frame_timing {
    FRAME_GOES_ON,
    FRAME_IS_LATE, /* or doubled; the clock is as it was */
    FRAME_STARTS,  /* it is the first, or the radio has restarted or changed its pace */
};

enum frame_timing frame_clock_note(struct frame_clock *clock, int64_t time);

/* NEVER while it is not known. */
static inline int64_t frame_clock_pace(const struct frame_clock *clock)
{
    return clock->pace >= 1 ? (int64_t)(clock->pace + 0.5) : NEVER;
}

#endif
