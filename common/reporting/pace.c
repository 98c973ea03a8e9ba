/* Cuts time into spans, and takes the median of their paces. A span ends at the first frame after
 * its time is up, so it runs from the start of one burst to that of another. A pause, or the rush
 * after one, spoils a span or two, which the median passes over. */
#include "reporting/pace.h"

#include "sizes.h"

#define SHORTEST_SPAN (50 * MILLISECOND)
#define FEWEST_SPANS  3 /* that outvote the first, which may begin with a backlog */

static int64_t median_of(const int64_t *values, size_t count)
{
    int64_t sorted[PACE_SPANS];

    for (size_t i = 0; i < count; i++) {
        size_t place = i;

        for (; place > 0 && sorted[place - 1] > values[i]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = values[i];
    }
    return sorted[count / 2];
}

static void end_span(struct pace *pace, uint64_t frame, int64_t now)
{
    pace->spans[pace->span_count++ % PACE_SPANS] =
        later((now - pace->began) / (int64_t)(frame - pace->first_frame), 1);
    if (pace->span_count >= FEWEST_SPANS)
        pace->median = median_of(pace->spans, fewer(pace->span_count, PACE_SPANS));
}

void pace_note(struct pace *pace, uint64_t frame, int64_t now)
{
    if (pace->has_begun && now - pace->began < SHORTEST_SPAN)
        return;
    if (pace->has_begun)
        end_span(pace, frame, now);
    pace->has_begun = true;
    pace->first_frame = frame;
    pace->began = now;
}
