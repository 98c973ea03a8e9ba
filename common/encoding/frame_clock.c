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

/* The first gaps may span a lost frame, so one that is shorter overrules them at once. */
static bool changes_pace(struct frame_clock *clock, double gap)
{
    const int misfit = (gap > LONG_GAP * clock->pace) - (gap < SHORT_GAP * clock->pace);
    const bool goes_on = misfit * clock->misfit_count > 0;

    clock->misfit_count = goes_on ? clock->misfit_count + misfit : misfit;
    clock->shortest_gap = goes_on ? fmin(clock->shortest_gap, gap) : gap;
    return abs(clock->misfit_count) == MISFIT_RUN || (misfit < 0 && clock->weight < MISFIT_RUN);
}

static void advance(struct frame_clock *clock, double gap)
{
    const double steps = fmax(round(gap / clock->pace), 1);

    if (gap < MEASURED_GAP * clock->pace) {
        clock->weight = fmin(clock->weight + steps, MEMORY);
        clock->pace += (gap - steps * clock->pace) / clock->weight;
    }
    clock->position += gap / clock->pace;
    clock->position -= PULL * (clock->position - round(clock->position));
}

enum frame_timing frame_clock_note(struct frame_clock *clock, int64_t time)
{
    const double gap = (double)time_between(clock->last, time);

    if (clock->has_begun && gap <= 0 && gap >= -LATE_GAP * clock->pace)
        return FRAME_IS_LATE;
    if (!clock->has_begun || gap < 0 || gap > (double)LONGEST_GAP) {
        *clock = (struct frame_clock){true, time, .pace = clock->pace};
        return FRAME_STARTS;
    }
    if (clock->pace > 0 && changes_pace(clock, gap)) {
        *clock = (struct frame_clock){true, time, .pace = clock->shortest_gap, .weight = 1};
        return FRAME_STARTS;
    }
    clock->last = time;
    clock->pace = clock->pace > 0 ? clock->pace : gap;
    advance(clock, gap);
    return FRAME_GOES_ON;
}
