/* Maps the times of estimates to the filters' evenly spaced steps. */
#ifndef NTCQ_CHANNEL_PACE_H
#define NTCQ_CHANNEL_PACE_H

#include <stdbool.h>

/* Times are in the caller's frames. */
struct pace {
    double step;    /* 1, unless most frames never come */
    double reached; /* the time of the filters' last step */
    double last;    /* and of the last estimate */
    double counted; /* and of the last one whose gap was judged */

    /* The present run of gaps that are all too long for the step, or all too short. */
    int misfit_count; /* negative for short ones */
    double shortest_gap;
};

/* Notes an estimate's time. Returns whether the step has changed, which voids what was learned. */
bool pace_note(struct pace *pace, double time);

/* How many of the filters' steps this time lies after their last. */
static inline double pace_steps_to(const struct pace *pace, double time)
{
    return time > pace->reached ? (time - pace->reached) / pace->step : 0;
}

#endif
