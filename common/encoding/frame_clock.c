/* Measures the pace over gaps of one frame or several, and keeps the frames near whole numbers,
 * where the predictor learns them best. */
#include "encoding/frame_clock.h"

#include <math.h>
#include <stdlib.h>

#define MEMORY   1024 /* frames, of the pace */
#define PULL     0.03 /* of a frame's distance from a whole number, that is put down to the pace */
#define LATE_GAP 16   /* frames; a time that goes further back is a restart */

/* A run of gaps that do not fit sets a new pace. A longer gap than LONGEST_GAP is a pause. */
#define LONG_GAP    1.75 /* frames */
#define SHORT_GAP   0.6
#define MISFIT_RUN  12
#define LONGEST_GAP (60 * SECOND)

#define MEASURED_GAP 4.5 /* frames; the count in a longer gap may be misjudged */

/* Beyond either of these, a grid would be mostly empty or mostly missed. */
#define MOST_EXTRA     1.5
#define MOST_ROUGHNESS 0.17
#define GAP_MEMORY     32

/* The first gaps may span a lost frame, so one that is shorter overrules them at once. */
static bool changes_pace(struct frame_clock *clock, double gap)
{
    const int misfit = (gap > LONG_GAP * clock->pace) - (gap < SHORT_GAP * clock->pace);
    const bool goes_on = misfit * clock->misfit_count > 0;

    clock->misfit_count = goes_on ? clock->misfit_count + misfit : misfit;
    clock->shortest_gap = goes_on ? fmin(clock->shortest_gap, gap) : gap;
    return abs(clock->misfit_count) == MISFIT_RUN ||
           (misfit < 0 && clock->weight < MISFIT_RUN && !clock->is_uneven);
}

/* For so many gaps of this length. */
static void advance(struct frame_clock *clock, double gap, double count)
{
    const double frames = gap / clock->pace;
    const double steps = clock->is_uneven ? 1 : fmax(round(frames), 1);

    if (frames < (clock->is_uneven ? LATE_GAP : MEASURED_GAP)) {
        clock->weight = fmin(clock->weight + steps, MEMORY);
        clock->pace += (gap - steps * clock->pace) / clock->weight;
    }
    if (frames < LATE_GAP && !clock->is_uneven) {
        clock->gap_count += clock->gap_count < GAP_MEMORY;
        clock->mean_gap += (gap - clock->mean_gap) / clock->gap_count;
        clock->extra += (steps - 1 - clock->extra) / clock->gap_count;
        clock->roughness += (fabs(frames - steps) - clock->roughness) / clock->gap_count;
    }
    clock->position += count * gap / clock->pace;
    clock->position -= PULL * (clock->position - round(clock->position));
}

/* A frame that goes far back is a restart only once the next one follows it. */
static bool is_late(struct frame_clock *clock, int64_t time)
{
    const double gap = (double)time_between(clock->last, time);
    const int64_t stray = clock->stray;

    clock->stray = gap < -LATE_GAP * clock->pace ? time : NEVER;
    return gap <= 0 && (clock->stray == NEVER || time <= stray);
}

static enum frame_timing start(struct frame_clock *clock, int64_t time, struct frame_clock anew)
{
    anew.has_begun = true;
    anew.number = clock->number;
    anew.last = time;
    anew.stray = NEVER;
    *clock = anew;
    return FRAME_STARTS;
}

enum frame_timing frame_clock_note(struct frame_clock *clock, uint64_t number, int64_t time)
{
    const double count = (double)(number - clock->number);
    const double gap = (double)time_between(clock->last, time) / count;

    clock->number = number;
    if (clock->has_begun && is_late(clock, time))
        return FRAME_IS_LATE;
    if (!clock->has_begun || gap < 0 || gap > (double)LONGEST_GAP)
        return start(clock, time, (struct frame_clock){.pace = clock->pace});
    if (clock->pace > 0 && changes_pace(clock, gap))
        return start(clock, time, (struct frame_clock){.pace = clock->shortest_gap, .weight = 1});
    if (clock->gap_count == GAP_MEMORY &&
        (clock->extra > MOST_EXTRA || clock->roughness > MOST_ROUGHNESS))
        return start(
            clock, time,
            (struct frame_clock){.pace = clock->mean_gap, .weight = GAP_MEMORY, .is_uneven = true});
    clock->last = time;
    clock->pace = clock->pace > 0 ? clock->pace : gap;
    advance(clock, gap, count);
    return FRAME_GOES_ON;
}
