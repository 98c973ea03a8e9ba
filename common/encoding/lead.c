/* Turns a request into frames, and keeps a lead that is measured steady. */
#include "encoding/lead.h"

#include <math.h>

#include "ntcq.h"

#define SMOOTHING 16   /* frames */
#define DEAD_BAND 0.05 /* of a frame: a measured lead must move by this before it is taken up */

bool lead_check(const struct lead_request *request, int64_t pace, struct error *error)
{
    if (request->kind != LEAD_TIME && request->kind != LEAD_AUTO)
        return true;
    if (pace == 0)
        return reject(error,
                      "--ahead %s needs the time between frames, which a pipe or a replay does not "
                      "tell; give an --interval over 0, or --ahead in frames",
                      request->kind == LEAD_AUTO ? "auto" : "as a time");
    if (request->kind == LEAD_TIME && (double)request->time / (double)pace > NTCQ_MAX_AHEAD)
        return reject(error, "--ahead %gms is %.6g frames of %gms, and the limit is %d",
                      1e3 * in_seconds(request->time), (double)request->time / (double)pace,
                      1e3 * in_seconds(pace), NTCQ_MAX_AHEAD);
    return true;
}

/* With slots, the middle is the mean of those in which the beam is used: from the first one after
 * the delay, until the next beam takes over. An error in the round trip must not count as a slot.
 */
double lead_middle(struct lead_timing timing)
{
    const double pace = (double)timing.pace;
    const double slots = timing.slot_count;

    if (timing.has_used_at)
        return (double)timing.used_at / pace;
    if (timing.slot_count == 0)
        return (double)timing.delay / pace + timing.span / 2;
    return ceil((double)later(timing.delay - TIMING_ERROR, 0) * slots / pace) / slots +
           (timing.span - 1 / slots) / 2;
}

static double steady(struct lead *lead, double wanted)
{
    wanted = fmin(wanted, NTCQ_MAX_AHEAD);
    if (!lead->is_following)
        lead->smoothed = lead->in_use = wanted;
    lead->is_following = true;
    lead->smoothed += (wanted - lead->smoothed) / SMOOTHING;
    if (fabs(lead->smoothed - lead->in_use) >= DEAD_BAND)
        lead->in_use = lead->smoothed;
    return lead->in_use;
}

double lead_follow(struct lead *lead, struct lead_timing timing)
{
    const bool has_pace = timing.pace != NEVER;

    switch (lead->request.kind) {
    case LEAD_FRAMES:
        return lead->request.frames;
    case LEAD_TIME:
        return has_pace ? steady(lead, (double)lead->request.time / (double)timing.pace) : 0;
    case LEAD_AUTO:
        return has_pace && timing.delay != NEVER ? steady(lead, lead_middle(timing)) : 0;
    default:
        return NAN;
    }
}
