/* Warns when a live source gives no frames, and says when they are back. */
#ifndef IO_SOURCE_SILENCE_H
#define IO_SOURCE_SILENCE_H

#include <stdbool.h>
#include <stdint.h>

#include "runtime/log.h"
#include "runtime/progress.h"

struct silence {
    const char *name;
    const char *advice;                /* for a user who has had no frame at all */
    struct progress *progress;         /* NULL, or to be cleared before a line is logged */
    uint64_t piece_count, frame_count; /* the stream counts messages or reads, and whole frames */

    bool has_begun, has_warned;
    uint64_t pieces_seen, frames_seen;
    int64_t piece_at, frame_at;
    int64_t gaps[2]; /* before the last two frames */
    struct log_limit limit;
};

/* Call it after reading. Only a source that is being waited for can be silent: any other may well
 * have frames. Returns when to call it again if nothing comes. */
int64_t silence_watch(struct silence *silence, bool is_waiting, int64_t now);

#endif
