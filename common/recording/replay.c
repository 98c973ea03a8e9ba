/* The rounds are the recorded ones if there are any, and --period and --max-age are as they were.
 * Otherwise they are held anew, on the recording's clock and in no time. A lossless user's entries
 * then wait for their turn, as its reports would have. */
#include "recording/replay.h"

#include <inttypes.h>
#include <stdlib.h>

#include "link/receiver.h"
#include "precoding/rounds/round.h"
#include "runtime/clock.h"
#include "runtime/workers.h"
#include "serving/reports.h"
#include "serving/round_log.h"

#define MOST_UNDER_WAY (WORKERS_MAX_TASKS + 1)

struct held_entry {
    struct recorded_entry entry;
    STAILQ_ENTRY(held_entry) link;
};

struct user {
    struct link_run run;                   /* as far as it has been replayed */
    ntcq_decoder *states[RECEIVER_STATES]; /* NULL until a report goes there */
    STAILQ_HEAD(, held_entry) held;
    SLIST_ENTRY(user) link;
};

struct replay {
    const struct replay_config *config;
    struct recording *recording;
    struct error *error;
    int64_t now, began_at; /* on the recording's clock, and on this host's */
    SLIST_HEAD(, user) users;

    struct rounds rounds;
    struct round_log log;
    bool holds_own_rounds;
    size_t held_count;
    size_t under_way_count;
    struct round *under_way[MOST_UNDER_WAY];
};

static bool goes_on(const struct replay *replay)
{
    return replay->error->status == STATUS_DONE;
}

static void put_out(void *context, const struct sink_beam *beam)
{
    const struct replay *replay = context;
    const struct sink_beam output = beam_as_of(beam, replay->now);

    outputs_write(replay->config->outputs, &output);
}

static void end_slot(void *context, const struct sink_slot *slot)
{
    outputs_end_slot(((const struct replay *)context)->config->outputs, slot);
}

static void on_silent(void *context, uint32_t ue)
{
    round_log_silence(&((struct replay *)context)->log, ue);
}

static bool on_warning(void *context, const struct round_warning *warning)
{
    return round_log_warning(&((struct replay *)context)->log, warning);
}

static struct sink_run output_of(const struct replay *replay, const struct user *user)
{
    return sink_run_of(&user->run, &replay->rounds.config);
}

static bool make_room(const struct replay *replay, const struct user *user, uint64_t frame,
                      bool is_end)
{
    const struct sink_run output = output_of(replay, user);

    return outputs_make_all_room(replay->config->outputs, &output,
                                 replay->rounds.config.has_ticks ? 0 : frame, is_end);
}

static void forget_states(struct user *user)
{
    for (size_t i = 0; i < RECEIVER_STATES; i++) {
        ntcq_decoder_destroy(user->states[i]);
        user->states[i] = NULL;
    }
}

static bool start_run(const struct replay *replay, struct user *user,
                      const struct recorded_entry *entry)
{
    struct covariances *covariances = replay->config->covariances;
    const uint32_t ue = entry->run->run.ue;

    user->run = entry->run->run;
    if (entry->run->settings.has_covariance && !covariances_load(covariances, ue, replay->error))
        return false;

    const char *fault = settings_from_wire(&entry->run->settings, covariances_find(covariances, ue),
                                           &user->run.settings);
    return !fault || reject(replay->error, "%s: ue %" PRIu32 ", from byte %" PRIu64 " on: %s",
                            replay->recording->name, ue, entry->offset, fault);
}

static bool take_report(struct replay *replay, struct user *user,
                        const struct recorded_entry *entry)
{
    const wire_decoded *decoded = entry->message->decoded;
    const wire_report *report = decoded->report;
    const ntcq_decoder *base = decoded->has_base_place ? user->states[decoded->base_place] : NULL;
    ntcq_decoder **state = &user->states[decoded->place];
    struct link_beam beam = {&user->run, report, .datagram_size = decoded->bytes,
                             .is_repeat = decoded->repeat};

    if (!*state && ntcq_decoder_create(&user->run.settings, state) != NTCQ_OK)
        return fail(replay->error, "out of memory");
    if (report_decode(*state, base, report, &beam.bit_count) != REPORT_DECODED)
        return recording_reject(replay->recording, entry->offset,
                                "its report does not decode to the beam that the UE made",
                                replay->error);
    beam.forecasts = report_forecasts(report, *state);
    beam.strengths = ntcq_decoder_strengths(*state);

    const struct report_times times = {report->has_time_ns ? report->time_ns : decoded->time_ns,
                                       entry->at - decoded->age_ns, decoded->latency_us};
    const struct decoded_report taken =
        decoded_report_of(&beam, times, &replay->rounds.config, entry->at);
    return make_room(replay, user, report->frame, false) &&
           (rounds_take(&replay->rounds, &taken, replay->now) ||
            fail(replay->error, "out of memory"));
}

static void end_run(struct replay *replay, struct user *user, const wire_end *end)
{
    const struct sink_run output = output_of(replay, user);

    if (replay->holds_own_rounds) {
        rounds_hurry(&replay->rounds, &output);
        rounds_tick(&replay->rounds, replay->now);
    }
    if (end->frame_count > 0)
        make_room(replay, user, end->frame_count, true);
    rounds_end_run(&replay->rounds, &output);
    outputs_end_run(replay->config->outputs, &output);
    forget_states(user);
}

static void play_for_user(struct replay *replay, struct user *user, struct recorded_entry *entry)
{
    const struct sink_run output = output_of(replay, user);

    if (entry->message->event_case == EVENT(START)) {
        start_run(replay, user, entry);
    } else if (entry->message->event_case == EVENT(DECODED)) {
        take_report(replay, user, entry);
    } else if (entry->message->event_case == EVENT(END)) {
        end_run(replay, user, entry->message->end);
    } else if (!replay->holds_own_rounds && has_rounds(&replay->rounds.config)) {
        on_silent(replay, output.ue);
        rounds_end_run(&replay->rounds, &output);
    }
    entry_free(entry);
}

static bool is_held(const struct replay *replay, const struct user *user)
{
    const struct sink_run output = output_of(replay, user);

    return replay->holds_own_rounds && rounds_hold(&replay->rounds, &output);
}

static struct recorded_entry take_held(struct replay *replay, struct user *user)
{
    struct held_entry *first = STAILQ_FIRST(&user->held);
    const struct recorded_entry entry = first->entry;

    STAILQ_REMOVE_HEAD(&user->held, link);
    free(first);
    replay->held_count--;
    return entry;
}

/* Returns whether any entry's turn had come. */
static bool resume(struct replay *replay)
{
    const size_t count = replay->held_count;

    for (struct user *user = SLIST_FIRST(&replay->users); user && replay->held_count > 0;
         user = SLIST_NEXT(user, link)) {
        while (goes_on(replay) && !STAILQ_EMPTY(&user->held) && !is_held(replay, user)) {
            struct recorded_entry entry = take_held(replay, user);

            play_for_user(replay, user, &entry);
        }
    }
    return replay->held_count < count;
}

static void take_for_user(struct replay *replay, struct recorded_entry *entry)
{
    struct user *user = entry->run->context;

    if (!user && (user = entry->run->context = calloc(1, sizeof *user))) {
        STAILQ_INIT(&user->held);
        SLIST_INSERT_HEAD(&replay->users, user, link);
    }
    if (user && STAILQ_EMPTY(&user->held) && !is_held(replay, user)) {
        play_for_user(replay, user, entry);
        return;
    }

    struct held_entry *held = user ? malloc(sizeof *held) : NULL;
    if (!held) {
        fail(replay->error, "out of memory");
        entry_free(entry);
        return;
    }
    held->entry = *entry;
    STAILQ_INSERT_TAIL(&user->held, held, link);
    replay->held_count++;
}

static void conclude(struct replay *replay, size_t index)
{
    rounds_conclude(&replay->rounds, replay->under_way[index]);
    replay->under_way[index] = replay->under_way[--replay->under_way_count];
}

static bool repeat_round(struct replay *replay, const wire_round *message, bool is_over)
{
    const struct frame_shape shape = {message->subbands, message->antennas};

    for (size_t i = 0; is_over && i < replay->under_way_count; i++) {
        if (replay->under_way[i]->shape.subband_count == shape.subband_count &&
            replay->under_way[i]->shape.antenna_count == shape.antenna_count) {
            conclude(replay, i);
            return true;
        }
    }

    struct round *round = is_over || replay->under_way_count == MOST_UNDER_WAY
                              ? NULL
                              : rounds_repeat(&replay->rounds, shape, message->renewed,
                                              message->n_renewed, replay->now);
    if (round)
        round_compute(replay->under_way[replay->under_way_count++] = round);
    return round != NULL;
}

static void take_entry(struct replay *replay, struct recorded_entry *entry)
{
    const wire_entry *message = entry->message;

    if (entry->run) {
        take_for_user(replay, entry);
        return;
    }
    if (message->event_case == EVENT(TICK))
        rounds_answer(&replay->rounds, (struct tick){message->tick->time_ns,
                                                     replay->recording->preamble->tick_ns == 0,
                                                     entry->at + message->tick->ahead_ns});
    else if (message->event_case != EVENT(STOP) && !replay->holds_own_rounds &&
             has_rounds(&replay->rounds.config) &&
             !repeat_round(replay, message->round_start, message->event_case == EVENT(ROUND_END)))
        recording_reject(replay->recording, entry->offset, "no such round can be held by then",
                         replay->error);
    entry_free(entry);
}

static void set_clock(struct replay *replay, int64_t now)
{
    const struct timespec due = clock_timespec(replay->began_at + now);

    replay->now = now;
    if (replay->config->keeps_pace) {
        outputs_flush(replay->config->outputs);
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
    }
}

/* Returns when the next are due. */
static int64_t hold_own_rounds(struct replay *replay)
{
    int64_t due = NEVER;

    for (bool is_due = replay->holds_own_rounds; is_due; is_due = resume(replay))
        due = rounds_tick(&replay->rounds, replay->now);
    return goes_on(replay) ? due : NEVER;
}

static void finish(struct replay *replay)
{
    for (int64_t due; (due = hold_own_rounds(replay)) != NEVER && replay->held_count > 0;)
        set_clock(replay, due);
    if (replay->holds_own_rounds) {
        rounds_hurry(&replay->rounds, NULL);
        rounds_tick(&replay->rounds, replay->now);
    }
    while (replay->under_way_count > 0)
        conclude(replay, 0);
    rounds_free(&replay->rounds);
    for (struct user *user = SLIST_FIRST(&replay->users), *next; user; user = next) {
        next = SLIST_NEXT(user, link);
        while (!STAILQ_EMPTY(&user->held)) {
            struct recorded_entry entry = take_held(replay, user);

            entry_free(&entry);
        }
        forget_states(user);
        free(user);
    }
}

bool replay_run(struct recording *recording, const struct replay_config *config,
                struct error *error)
{
    const struct rounds_config *recorded = &recording->config;
    struct replay replay = {
        config,
        recording,
        error,
        .began_at = clock_now(),
        .rounds = {config->rounds, put_out, end_slot, on_silent, on_warning, &replay},
        .holds_own_rounds = has_rounds(&config->rounds) && !recorded->has_ticks &&
                            (!has_rounds(recorded) || config->rounds.period != recorded->period ||
                             config->rounds.max_age != recorded->max_age),
    };

    for (struct recorded_entry entry;
         goes_on(&replay) && recording_next(recording, &entry, error);) {
        for (int64_t due; (due = hold_own_rounds(&replay)) < entry.at;)
            set_clock(&replay, due);
        set_clock(&replay, entry.at);
        take_entry(&replay, &entry);
    }
    finish(&replay);
    return goes_on(&replay);
}
