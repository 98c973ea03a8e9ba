/* Turns the times that a radio states for its frames into the predictor's, which count frames. */
#ifndef ENCODING_FRAME_CLOCK_H
#define ENCODING_FRAME_CLOCK_H

#include <stdbool.h>

#include "base/nanoseconds.h"

/* It begins as zeros. */
struct frame_clock {
    bool has_begun;
    uint64_t number; /* of the newest frame */
    int64_t last;    /* its time */
    int64_t stray;   /* or that of a frame after it which went far back */
    double position; /* and its time in frames */
    double pace;     /* in nanoseconds; 0 until there have been two frames */
    double weight;   /* the frames that the pace is a mean over */

    /* Running means over the gaps. But for the first, they are in frames. */
    int gap_count;
    double mean_gap;
    double extra;     /* by which one passes a frame, as the radio leaves some out */
    double roughness; /* how far one is from a whole number */
    bool is_uneven;   /* they fit no grid, so the pace is their mean */

    /* The present run of gaps that are all too long for the pace, or all too short. */
    int misfit_count; /* negative for short ones */
    double shortest_gap;
};

enum frame_timing {
    FRAME_GOES_ON,
    FRAME_IS_LATE, /* or doubled; the clock is as it was */
    FRAME_STARTS,  /* it is the first, or the radio has restarted or changed its pace */
};

/* The numbers rise, and by more than 1 where frames came but were dropped. */
enum frame_timing frame_clock_note(struct frame_clock *clock, uint64_t number, int64_t time);

/* The mean time from one of the radio's frames to its next, in frames. */
static inline double frame_clock_spacing(const struct frame_clock *clock)
{
    return 1 + clock->extra;
}

/* NEVER while it is not known. */
static inline int64_t frame_clock_pace(const struct frame_clock *clock)
{
    return clock->pace >= 1 ? (int64_t)(clock->pace + 0.5) : NEVER;
}

#endif
