/* Measures the time between a live source's frames, which may come in bursts and with pauses. */
#ifndef FRAME_PACE_METER_H
#define FRAME_PACE_METER_H

#include <stdbool.h>
#include <stddef.h>

#include "base/nanoseconds.h"

#define PACE_SPANS 15

/* It begins as zeros. */
struct pace_meter {
    bool has_begun;
    uint64_t first_frame; /* of the span under way */
    int64_t began;
    double spans[PACE_SPANS]; /* the time for a frame in each of the last ones */
    size_t span_count;
    int64_t median;
};

/* Frames must rise, and may leave gaps. */
void pace_meter_note(struct pace_meter *meter, uint64_t frame, int64_t now);

/* NEVER while it is not known. */
static inline int64_t pace_meter_read(const struct pace_meter *meter)
{
    return meter->median ? meter->median : NEVER;
}

#endif
