/* Cuts time into spans, and takes the median of their paces. A span ends at the first frame after
 * its time is up, so it runs from the start of one burst to that of another. A pause, or the rush
 * after one, spoils a span or two, which the median passes over. */
#include "reporting/pace_meter.h"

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

static void end_span(struct pace_meter *meter, uint64_t frame, int64_t now)
{
    meter->spans[meter->span_count++ % PACE_SPANS] =
        later((now - meter->began) / (int64_t)(frame - meter->first_frame), 1);
    if (meter->span_count >= FEWEST_SPANS)
        meter->median = median_of(meter->spans, fewer(meter->span_count, PACE_SPANS));
}

void pace_meter_note(struct pace_meter *meter, uint64_t frame, int64_t now)
{
    if (meter->has_begun && now - meter->began < SHORTEST_SPAN)
        return;
    if (meter->has_begun)
        end_span(meter, frame, now);
    meter->has_begun = true;
    meter->first_frame = frame;
    meter->began = now;
}
