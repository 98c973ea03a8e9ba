/* Plays a source into the link: when each frame is taken, and which are dropped for newer ones. */
#ifndef UE_PLAYER_H
#define UE_PLAYER_H

#include "cli/input_options.h"
#include "monitor/histogram.h"
#include "recorder.h"
#include "reporting/live_share.h"
#include "reporting/reporter.h"
#include "runtime/loop.h"
#include "runtime/progress.h"
#include "skips.h"

struct player_config {
    struct forecast_config forecast;
    int64_t interval; /* 0: as fast as the link delivers every frame; or INTERVAL_NOT_GIVEN */
    int64_t radio_delay;
    const char *record_path; /* may be NULL */
    double noise_db;         /* -INFINITY if it is not stated */
};

struct player {
    struct source *source;
    struct link_ue *link;
    uv_loop_t *loop;
    struct error *error;
    struct progress progress;
    struct reporter reporter;
    struct recorder recorder;
    struct live_share *live_share; /* NULL in a replay */
    int64_t interval;
    int64_t patience; /* with a backlog, before all but its newest frame are dropped; or NEVER */

    uv_poll_t input_poll;
    int64_t backlog_since; /* NEVER while it waits for input */
    int64_t busy_for;      /* in the last step that sent a frame */
    int64_t frame_due;
    struct skips skips;
    struct histogram *handling; /* NULL, or set after player_open() to time each frame */
};

/* Whether this source at this --interval should have every frame delivered. */
bool player_is_lossless(const struct source *source, int64_t interval);

/* Whether this source can be played so. */
bool player_check(const struct player_config *config, const struct source *source,
                  struct error *error);

/* The player must then stay where it is until the loop is closed. Close it even if this fails. */
bool player_open(struct player *player, const struct player_config *config, struct source *source,
                 struct link_ue *link, struct loop *loop, struct error *error);

/* Safe on a zeroed struct. */
void player_close(struct player *player);

/* Does what is due by `now`, and returns when next to call it. Frames before a bad one are still
 * seen through. */
int64_t player_step(struct player *player, int64_t now);

#endif
