/* The entries are in the order of their frames, and their times never fall: a report that is
 * overtaken gets the time of the one that overtakes it, and so is never in force. */
#include "timeline/timeline.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 2

static size_t entry_bytes(const struct timeline *timeline)
{
    return sizeof(struct timeline_entry) + timeline->most_forecasts * shape_bytes(timeline->shape);
}

/* Counted from the oldest. */
static struct timeline_entry *entry_at(const struct timeline *timeline, size_t index)
{
    const size_t slot = (timeline->oldest + index) & (timeline->capacity - 1);

    return (struct timeline_entry *)(timeline->entries + slot * entry_bytes(timeline));
}

bool timeline_open(struct timeline *timeline, struct frame_shape shape, unsigned most_forecasts)
{
    *timeline = (struct timeline){shape, most_forecasts, FIRST_CAPACITY, .count = 1};
    timeline->entries = calloc(timeline->capacity, entry_bytes(timeline));
    return timeline->entries &&
           (most_forecasts == 1 || (timeline->blend = malloc(shape_bytes(shape))));
}

void timeline_close(struct timeline *timeline)
{
    free(timeline->entries);
    free(timeline->blend);
}

void timeline_clear(struct timeline *timeline)
{
    timeline->count = 1;
    memset(entry_at(timeline, 0), 0, entry_bytes(timeline));
}

/* The entries that had wrapped around move to just after the others. */
static bool grow(struct timeline *timeline)
{
    const size_t size = timeline->capacity * entry_bytes(timeline);
    uint8_t *entries = realloc(timeline->entries, 2 * size);

    if (!entries)
        return false;
    memcpy(entries + size, entries, timeline->oldest * entry_bytes(timeline));
    timeline->entries = entries;
    timeline->capacity *= 2;
    return true;
}

static void set_arrival(struct timeline *timeline, size_t index, int64_t from)
{
    for (; index > 0 && entry_at(timeline, index)->from > from; index--)
        entry_at(timeline, index)->from = from;
}

bool timeline_add(struct timeline *timeline, uint64_t frame, int64_t from,
                  struct forecasts forecasts)
{
    if (timeline->count == timeline->capacity && !grow(timeline))
        return false;

    struct timeline_entry *entry = entry_at(timeline, timeline->count);
    *entry = (struct timeline_entry){frame + 1, NEVER, forecasts};
    entry->forecasts.beams = NULL;
    memcpy(entry->beams, forecasts.beams, forecasts.count * shape_bytes(timeline->shape));
    set_arrival(timeline, timeline->count++, from);
    return true;
}

void timeline_arrive(struct timeline *timeline, uint64_t frame, int64_t from)
{
    size_t index = 0;

    while (index + 1 < timeline->count && entry_at(timeline, index)->frames_through <= frame)
        index++;
    if (entry_at(timeline, index)->frames_through == frame + 1)
        set_arrival(timeline, index, from);
}

const struct timeline_entry *timeline_at(struct timeline *timeline, int64_t time)
{
    while (timeline->count > 1 && entry_at(timeline, 1)->from <= time) {
        timeline->oldest = (timeline->oldest + 1) & (timeline->capacity - 1);
        timeline->count--;
    }
    return entry_at(timeline, 0);
}

const ntcq_complex *timeline_beams(struct timeline *timeline, double frame)
{
    const struct timeline_entry *entry = entry_at(timeline, 0);
    struct forecasts forecasts = entry->forecasts;

    forecasts.beams = entry->beams;
    return forecasts_at(forecasts, timeline->shape, frame + 1 - (double)entry->frames_through,
                        timeline->blend);
}
