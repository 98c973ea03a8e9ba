/* Follows runs of skipped frames, and finds their cause. */
#include "skips.h"

#include <inttypes.h>

#define PATIENCE  (2 * SECOND)
#define LEAST_RUN 3 /* frames: a slow producer's odd bad one is no outage */

static const char *find_cause(const struct source *source)
{
    static const char *const causes[] = {
        [VECTOR_ZERO] = "is all zero; check that the estimator has a signal",
        [VECTOR_USABLE] = "gives no direction to report; check the scale of the samples",
        [VECTOR_UNSOUND] = "holds NaN or Inf; check the estimator, and --samples",
    };

    return causes[vector_state(source->frame.vectors, frame_entry_count(&source->frame))];
}

void skips_note(struct skips *skips, int64_t now)
{
    const struct source *source = skips->source;
    const bool was_lost = source->holds_frame; /* zeros stand for it, before the one that came */

    if (skips->counts->reports != skips->reports_seen) {
        if (skips->has_warned) {
            progress_clear(skips->progress);
            log_info("frames from %s are usable again, after %" PRIu64 " were skipped in %.1f s",
                     source->name, skips->run, in_seconds(now - skips->began));
        }
        skips->has_warned = false;
        skips->run = 0;
    } else if (skips->counts->skipped != skips->skipped_seen && source->is_live && !was_lost) {
        if (skips->run++ == 0)
            skips->began = now;
        if (!skips->has_warned)
            skips->cause = find_cause(source);
    }
    skips->reports_seen = skips->counts->reports;
    skips->skipped_seen = skips->counts->skipped;
}

void skips_note_time(struct skips *skips, const struct forecaster *forecaster, int64_t now)
{
    const struct source *source = skips->source;

    if (forecaster->frame_timing != FRAME_IS_LATE || !log_limit_allows(&skips->time_limit, now))
        return;
    progress_clear(skips->progress);
    log_warning("%s: frame %" PRIu64 " gets no report, as its time of %" PRId64
                " ns is not after %" PRId64 " ns; it is late, or the radio has restarted",
                source->name, source->frame.number, source->frame.time_ns, forecaster->clock.last);
}

int64_t skips_watch(struct skips *skips, int64_t now)
{
    if (skips->run < LEAST_RUN || skips->has_warned)
        return NEVER;
    if (now < skips->began + PATIENCE)
        return skips->began + PATIENCE;
    if (!log_limit_allows(&skips->limit, now))
        return now + SECOND;

    progress_clear(skips->progress);
    log_warning("every frame from %s for %.1f s was skipped, so the beam is not renewed: the last "
                "of these %" PRIu64 " %s",
                skips->source->name, in_seconds(now - skips->began), skips->run, skips->cause);
    skips->has_warned = true;
    return NEVER;
}
