/* Times the gaps between a live source's frames. */
#include "io/source/silence.h"

#include "base/nanoseconds.h"

#define LEAST_PATIENCE (3 * SECOND)
#define USUAL_GAPS     4 /* of patience with a producer that is slower than that */

static void make_way(const struct silence *silence)
{
    if (silence->progress)
        progress_clear(silence->progress);
}

static void note_frames(struct silence *silence, int64_t now)
{
    if (silence->has_warned) {
        make_way(silence);
        log_info("frames are coming from %s%s, after %.1f s without", silence->name,
                 silence->frames_seen ? " again" : "", in_seconds(now - silence->frame_at));
    }
    silence->has_warned = false;
    silence->gaps[1] = silence->gaps[0];
    silence->gaps[0] = now - silence->frame_at;
    silence->frames_seen = silence->frame_count;
    silence->frame_at = now;
}

static void warn(const struct silence *silence, int64_t now)
{
    const double duration = in_seconds(now - silence->frame_at);

    if (silence->piece_at > silence->frame_at)
        log_warning("no frame from %s for %.1f s, though bytes came %.1f s ago; check that the "
                    "producer sends all of each frame, as --antennas, --subbands, --rx and "
                    "--samples describe it",
                    silence->name, duration, in_seconds(now - silence->piece_at));
    else if (silence->frames_seen == 0)
        log_warning("no frame from %s yet; %s", silence->name, silence->advice);
    else
        log_warning("no frame from %s for %.1f s: the producer has fallen silent; check that it "
                    "still runs, and that its host can be reached",
                    silence->name, duration);
}

int64_t silence_watch(struct silence *silence, bool is_waiting, int64_t now)
{
    if (!silence->has_begun)
        silence->frame_at = now;
    silence->has_begun = true;
    if (silence->piece_count != silence->pieces_seen)
        silence->piece_at = now;
    silence->pieces_seen = silence->piece_count;
    if (silence->frame_count != silence->frames_seen)
        note_frames(silence, now);
    if (silence->has_warned || !is_waiting)
        return NEVER;

    /* The shorter gap, so that one outage does not pass for the producer's pace. */
    const int64_t usual_gap = earlier(silence->gaps[0], silence->gaps[1]);
    const int64_t due = silence->frame_at + later(LEAST_PATIENCE, USUAL_GAPS * usual_gap);
    if (now < due)
        return due;
    if (!log_limit_allows(&silence->limit, now))
        return now + SECOND;
    make_way(silence);
    warn(silence, now);
    silence->has_warned = true;
    return NEVER;
}
