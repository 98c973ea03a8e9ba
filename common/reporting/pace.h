/* Measures the time between a live source's frames, which may come in bursts and with pauses. */
#ifndef REPORTING_PACE_H
#define REPORTING_PACE_H

#include <stdbool.h>
#include <stddef.h>

#include "nanoseconds.h"

#define PACE_SPANS 15

/* It begins as zeros. */
struct pace {
    bool has_begun;
    uint64_t first_frame; /* of the span under way */
    int64_t began;
    int64_t spans[PACE_SPANS]; /* the time for a frame in each of the last ones */
    size_t span_count;
    int64_t median;
};

/* Frames must rise, and may leave gaps. */
void pace_note(struct pace *pace, uint64_t frame, int64_t now);

/* NEVER while it is not known. */
static inline int64_t pace_of(const struct pace *pace)
{
    return pace->median ? pace->median : NEVER;
}

#endif
