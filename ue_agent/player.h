/* Plays a source into the link: when each frame is taken, and which are dropped for newer ones. */
#ifndef UE_PLAYER_H
#define UE_PLAYER_H

#include "io/source/source.h"
#include "link/ue.h"
#include "monitor/histogram.h"
#include "runtime/loop.h"
#include "runtime/progress.h"

#define INTERVAL_NOT_GIVEN (-1)

struct player {
    struct source *source;
    struct link_ue *link;
    uv_loop_t *loop;
    struct error *error;
    struct progress progress;
    unsigned every;
    int64_t interval;
    int64_t patience; /* with a backlog, before all but its newest frame are dropped; or NEVER */

    uv_poll_t input_poll;
    int64_t backlog_since; /* NEVER while it waits for input */
    int64_t busy_for;      /* in the last step that sent a frame */
    int64_t frame_due;
    int64_t advice_due;         /* if no frame has come by then */
    struct histogram *handling; /* NULL, or set after player_open() to time each frame */
};

/* Whether this source at this --interval should have every frame delivered. */
bool player_is_lossless(const struct source *source, int64_t interval);

/* The player must then stay where it is until the loop is closed. */
void player_open(struct player *player, struct source *source, int64_t interval, unsigned every,
                 struct link_ue *link, struct loop *loop, struct error *error);

/* Does what is due by `now`, and returns when next to call it. Frames before a bad one are still
 * seen through. */
int64_t player_step(struct player *player, int64_t now);

#endif
