/* Which report's beams are in force at a time: those of the newest frame whose report has arrived.
 * Times are the caller's, in any unit. */
#ifndef TIMELINE_TIMELINE_H
#define TIMELINE_TIMELINE_H

#include "base/nanoseconds.h"
#include "timeline/forecasts.h"

struct timeline_entry {
    uint64_t frames_through;    /* the report's frame + 1; 0 before the first report */
    int64_t from;               /* when it comes into force; NEVER if it has not arrived */
    struct forecasts forecasts; /* without a pointer, since entries move */
    ntcq_complex beams[];       /* zeros before the first report */
};

/* A ring of the entry in force and those that are still to come. It grows when it is full. */
struct timeline {
    struct frame_shape shape;
    unsigned most_forecasts;
    size_t capacity, oldest, count;
    uint8_t *entries;
    ntcq_complex *blend;
};

/* Fails if memory is short. Close it even then. */
bool timeline_open(struct timeline *timeline, struct frame_shape shape, unsigned most_forecasts);

/* Safe on a zeroed struct. */
void timeline_close(struct timeline *timeline);

/* Forgets every report. */
void timeline_clear(struct timeline *timeline);

/* Copies a report's beams. Frames must rise. Fails if memory is short. */
bool timeline_add(struct timeline *timeline, uint64_t frame, int64_t from,
                  struct forecasts forecasts);

/* For a report that was added before its arrival was known. Any other frame is ignored. */
void timeline_arrive(struct timeline *timeline, uint64_t frame, int64_t from);

/* Forgets the earlier reports, so times must not go back. The entry lasts until the next call. */
const struct timeline_entry *timeline_at(struct timeline *timeline, int64_t time);

/* That entry's beams at a time in frames. They last until the next call. */
const ntcq_complex *timeline_beams(struct timeline *timeline, double frame);

#endif
