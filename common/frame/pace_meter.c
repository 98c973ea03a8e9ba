/* Cuts time into spans, and takes the median of their paces. A span ends at the first frame after
 * its time is up, so it runs from the start of one burst to that of another. A pause, or the rush
 * after one, spoils a span or two, which the median passes over. */
#include "frame/pace_meter.h"

#include <string.h>

#include "base/median.h"
#include "base/sizes.h"

#define SHORTEST_SPAN (50 * MILLISECOND)
#define FEWEST_SPANS  3 /* that outvote the first, which may begin with a backlog */

static void end_span(struct pace_meter *meter, uint64_t frame, int64_t now)
{
    double sorted[PACE_SPANS];

    meter->spans[meter->span_count++ % PACE_SPANS] =
        (double)later((now - meter->began) / (int64_t)(frame - meter->first_frame), 1);
    memcpy(sorted, meter->spans, sizeof sorted);
    if (meter->span_count >= FEWEST_SPANS)
        meter->median = (int64_t)median_of(sorted, fewer(meter->span_count, PACE_SPANS));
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
