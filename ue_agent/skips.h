/* Warns when all of a live source's frames are skipped, and says when reports are back. */
#ifndef UE_SKIPS_H
#define UE_SKIPS_H

#include "encoding/forecaster.h"
#include "io/source/source.h"
#include "link/ue.h"

struct skips {
    const struct source *source;
    const struct link_ue_counts *counts;
    struct progress *progress;

    uint64_t reports_seen, skipped_seen;
    uint64_t run; /* frames that were skipped since the last report */
    int64_t began;
    const char *cause; /* for the last of them */
    bool has_warned;
    struct log_limit limit, time_limit;
};

/* After each frame that the link is given. */
void skips_note(struct skips *skips, int64_t now);
void skips_note_time(struct skips *skips, const struct forecaster *forecaster, int64_t now);

/* Returns when next to call it. */
int64_t skips_watch(struct skips *skips, int64_t now);

#endif
