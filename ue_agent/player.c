/* Paces the frames of a source. */
#include "player.h"

#include "io/source/frames.h"
#include "io/source/stream.h"
#include "runtime/clock.h"

/* After either of these, acknowledgements, signals and the backlog get their turn. */
#define FRAMES_PER_STEP 16
#define TIME_PER_STEP   MILLISECOND

#define BURST_PATIENCE (20 * MILLISECOND) /* for frames that come merged, or in a burst */

/* NEVER if it must be measured, and 0 if the frames have none. A live source keeps its own pace, of
 * which --interval only takes fewer frames. */
static int64_t pace_of_input(const struct source *source, int64_t interval)
{
    return source->is_live && interval != 0 ? NEVER : stated_pace(interval, source);
}

bool player_is_lossless(const struct source *source, int64_t interval)
{
    return pace_of_input(source, interval) == 0;
}

bool player_check(const struct player_config *config, const struct source *source,
                  struct error *error)
{
    return lead_check(&config->forecast.lead,
                      source->frame.is_timed ? NEVER : pace_of_input(source, config->interval),
                      error);
}

static void on_input(uv_poll_t *poll, int status, int events)
{
    struct player *player = poll->data;

    (void)status, (void)events; /* the next read meets any error or end itself */
    if (player->backlog_since != NEVER) {
        uv_poll_stop(poll); /* only now, so that a frame that is taken at once costs no call */
        return;
    }
    player->frame_due = later(player->frame_due, clock_now());
    player->backlog_since = clock_now() - player->busy_for; /* it may have come that long ago */
}

bool player_open(struct player *player, const struct player_config *config, struct source *source,
                 struct link_ue *link, struct loop *loop, struct error *error)
{
    const int64_t interval = config->interval;
    const int64_t now = clock_now();

    *player = (struct player){
        .source = source,
        .link = link,
        .loop = &loop->uv,
        .error = error,
        .progress = progress_begin(source->frame_count),
        .interval = stated_pace(interval, source),
        .patience = NEVER,
        .backlog_since = now,
        .skips = {source, link_ue_counts(link), &player->progress},
    };
    source->silence.progress = &player->progress;
    if (source->is_live && interval != 0)
        player->patience = interval == INTERVAL_NOT_GIVEN ? BURST_PATIENCE : 0;

    const struct reporter_config reporting = {config->forecast, pace_of_input(source, interval),
                                              player->interval, config->radio_delay,
                                              .noise = (float)pow(10, config->noise_db / 10)};
    if (!reporter_open(&player->reporter, &reporting, &source->frame, source->name, link, error) ||
        (config->record_path && !recorder_open(&player->recorder, config->record_path, source,
                                               reporting.pace != 0, error)))
        return false;
    if (reporting.pace == 0) /* in a replay, no beam is in force at any frame */
        return true;
    player->live_share =
        live_share_create(&source->frame, link, player->reporter.forecaster.config.count);
    return player->live_share || fail(error, "out of memory");
}

void player_close(struct player *player)
{
    recorder_close(&player->recorder, player->error);
    reporter_close(&player->reporter);
    live_share_destroy(player->live_share);
}

static bool wait_for_input(struct player *player)
{
    uv_poll_t *poll = &player->input_poll;
    int status = poll->data ? 0 : uv_poll_init(player->loop, poll, player->source->fd);

    poll->data = player;
    if (status == 0 && !uv_is_active((uv_handle_t *)poll))
        status = uv_poll_start(poll, UV_READABLE, on_input);
    player->backlog_since = NEVER;
    return status == 0 || fail(player->error, "%s: cannot wait for it: %s", player->source->name,
                               uv_strerror(status));
}

/* Once input has waited for longer than the patience, it is read whether the link can take it or
 * not, so that the producer is not held up and the newest frame is the next to go. */
static int64_t drop_backlog(struct player *player, int64_t now)
{
    if (player->patience == NEVER || player->backlog_since == NEVER)
        return NEVER;
    if (now < player->backlog_since + player->patience)
        return player->backlog_since + player->patience;

    const enum source_result result = stream_drop_backlog(
        player->source, player->reporter.forecaster.config.every, player->error);
    if (result == SOURCE_FRAME)
        return now;
    if (result == SOURCE_WAIT && !wait_for_input(player)) /* play() meets any end itself */
        link_ue_finish(player->link);
    return NEVER;
}

/* `began` is from before the frame was read and reduced, which delays its report too. */
static void submit(struct player *player, int64_t began, int64_t now)
{
    const struct source *source = player->source;
    const struct forecaster *forecaster = &player->reporter.forecaster;
    const int64_t wall_offset = clock_wall_offset();

    link_ue_set_wall_offset(player->link, wall_offset); /* also between a step's frames */
    if (!source->holds_frame) /* otherwise it is zeros for a lost frame, which came at no time */
        reporter_note_arrival(&player->reporter, began);
    reporter_encode(&player->reporter, began);
    reporter_send(&player->reporter, clock_now());
    recorder_write(&player->recorder, began + wall_offset);
    if (player->live_share)
        live_share_keep(player->live_share, began);

    const int64_t ended = clock_now();
    if (player->handling)
        histogram_add(player->handling, ended - began);
    if (!source->is_live || source->frame.number % forecaster->config.every == 0)
        player->frame_due = later(player->frame_due + player->interval, now - MAX_LAG);
    player->busy_for = ended - now;
    skips_note(&player->skips, ended);
    skips_note_time(&player->skips, forecaster, ended);
    progress_update(&player->progress, source->frames_read);
    if (source->frames_read == source->frame_count)
        link_ue_finish(player->link);
}

static int64_t play(struct player *player, int64_t now)
{
    if (link_ue_counts(player->link)->frames == 0)
        player->frame_due = now; /* the schedule begins with the first frame */

    for (unsigned count = 0; link_ue_is_ready(player->link) &&
                             (player->backlog_since != NEVER || player->source->holds_frame);
         count++) {
        if (now < player->frame_due || count == FRAMES_PER_STEP ||
            (count > 0 && player->busy_for > TIME_PER_STEP))
            return player->frame_due;

        const int64_t began = clock_now();
        const enum source_result result = source_poll(player->source, player->error);
        if (result == SOURCE_FRAME)
            submit(player, began, now);
        else if (result != SOURCE_WAIT || !wait_for_input(player))
            link_ue_finish(player->link);
    }
    return NEVER;
}

int64_t player_step(struct player *player, int64_t now)
{
    int64_t due = drop_backlog(player, now);

    due = earlier(due, play(player, now));
    if (player->live_share) /* after the frames, whose reports should not wait for it */
        live_share_settle(player->live_share, reporter_radio_delay(&player->reporter), now);
    due = earlier(due, skips_watch(&player->skips, now));
    if (player->source->is_live)
        due = earlier(due,
                      silence_watch(&player->source->silence, player->backlog_since == NEVER, now));
    return due;
}
