/* Which report's beams are in force at a time: those of the newest frame whose report has arrived.
 * Times are the caller's, in any unit. */
#ifndef TIMELINE_TIMELINE_H
#define TIMELINE_TIMELINE_H

#include "base/nanoseconds.h"
#include "frame_shape.h"

struct timeline_entry {
    uint64_t frames_through; /* the report's frame + 1; 0 before the first report */
    int64_t from;            /* when it comes into force; NEVER if it has not arrived */
    ntcq_complex beams[];    /* zeros before the first report */
};

/* A ring of the entry in force and those that are still to come. It grows when it is full. */
struct timeline {
    size_t beam_bytes;
    size_t capacity, oldest, count;
    uint8_t *entries;
};

/* Fails if memory is short. Close it even then. */
bool timeline_open(struct timeline *timeline, struct frame_shape shape);

/* Safe on a zeroed struct. */
void timeline_close(struct timeline *timeline);

/* Forgets every report. */
void timeline_clear(struct timeline *timeline);

/* Copies a report's beams. Frames must rise. Fails if memory is short. */
bool timeline_add(struct timeline *timeline, uint64_t frame, int64_t from,
                  const ntcq_complex *beams);

/* For a report that was added before its arrival was known. Any other frame is ignored. */
void timeline_arrive(struct timeline *timeline, uint64_t frame, int64_t from);

/* Forgets the earlier reports, so times must not go back. The entry lasts until the next call. */
const struct timeline_entry *timeline_at(struct timeline *timeline, int64_t time);

#endif
