/* Reads a source's frames, whatever its format. */
#include "io/source/frames.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "advice/survey.h"
#include "runtime/clock.h"

#define MOST_FRAMES_TO_SURVEY 256    /* of a file, usable or not */
#define DRAIN_TIME            SECOND /* after a signal, for a producer that goes on */

bool source_fork(struct source *fork, const struct source *source, uint64_t frame,
                 struct error *error)
{
    *fork = *source;
    fork->frames_read = frame;
    fork->findings = NULL;
    fork->close = NULL;
    fork->has_usable_frame = true; /* it sees too little of the file to tell */
    fork->fd = dup(source->fd);
    fork->reader = source->fork(source->reader);
    return frame_open(&fork->frame, fork->name, error) &&
           ((fork->fd >= 0 && fork->reader) ||
            fail(error, "%s: cannot open it again: %s", source->name, strerror(errno)));
}

static enum source_result read_clean_frame(struct source *source, struct error *error)
{
    const enum source_result result = source->read(source, error);

    if (result == SOURCE_FRAME && source->raw_copy)
        memcpy(source->raw_copy, source->frame.vectors,
               frame_entry_count(&source->frame) * sizeof *source->frame.vectors);
    if (result == SOURCE_FRAME && source->is_trace)
        cleaner_run(&source->cleaner, &source->frame);
    if (result == SOURCE_FRAME)
        source->frame.number = source->frames_read++;
    return result;
}

static void end_survey(struct source *source)
{
    survey_conclude(source->survey, source->name, source->findings);
    free(source->survey);
    source->survey = NULL;
}

bool source_survey(struct source *source, struct error *error)
{
    struct error met_again = {0}; /* when its frame is reached */

    source->survey = survey_create(&source->frame, &source->cleaner);
    if (!source->survey)
        return fail(error, "out of memory");
    if (source->is_stream)
        return true;
    while (source->frames_read < MOST_FRAMES_TO_SURVEY &&
           read_clean_frame(source, &met_again) == SOURCE_FRAME && survey_add(source->survey)) {
    }
    source->frames_read = 0;
    end_survey(source);
    return true;
}

static bool reject_unusable(const struct source *source, struct error *error)
{
    if (source->has_unsound_frame)
        return reject(error,
                      "%s: every frame was skipped, as it holds NaN or Inf%s; a dead antenna's "
                      "entries should be zeros",
                      source->name,
                      source->frame.subcarrier_count > 1 ? " in every subcarrier" : "");
    return reject(error, "%s: every frame was skipped, as it is all zero%s", source->name,
                  bins_are_none(&source->cleaner.unused) ? "" : " in the bins of --subcarriers");
}

static void look_for_use(struct source *source)
{
    const enum vector_state state =
        vector_state(source->frame.vectors, frame_entry_count(&source->frame));

    source->has_usable_frame = state == VECTOR_USABLE;
    source->has_unsound_frame |= state == VECTOR_UNSOUND;
}

enum source_result source_poll(struct source *source, struct error *error)
{
    const enum source_result result = read_clean_frame(source, error);
    const bool is_frame = result == SOURCE_FRAME;

    if (source->survey && (result == SOURCE_END || (is_frame && !survey_add(source->survey))))
        end_survey(source);
    if (is_frame && !source->has_usable_frame)
        look_for_use(source);
    if (!source->has_usable_frame &&
        (result == SOURCE_END || (is_frame && source->frames_read == source->frame_count))) {
        reject_unusable(source, error);
        return SOURCE_ERROR;
    }
    return result;
}

/* A stream may have no end of its own. Under nohup, SIGHUP stays ignored. */
static sigset_t ending_signals(void)
{
    struct sigaction hangup;
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaddset(&signals, SIGHUP);
    return signals;
}

static void watch_signals(struct source *source)
{
    const sigset_t signals = ending_signals();

    source->signal_fd = signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
    if (source->signal_fd >= 0)
        sigprocmask(SIG_BLOCK, &signals, NULL);
}

void source_release_signals(const struct source *source)
{
    const sigset_t signals = ending_signals();

    while (read(source->signal_fd, &(struct signalfd_siginfo){0}, sizeof(struct signalfd_siginfo)) >
           0) {
    }
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
}

static void look_for_signal(struct source *source)
{
    if (source->stop_at == NEVER && poll(&(struct pollfd){source->signal_fd, POLLIN}, 1, 0) > 0)
        source->stop_at = clock_now() + DRAIN_TIME;
}

/* In milliseconds, or -1. */
static int time_to_wait(struct source *source)
{
    const int64_t now = clock_now();
    const int64_t due = source->is_live ? silence_watch(&source->silence, true, now) : NEVER;

    return due == NEVER ? -1 : (int)earlier((due - now) / MILLISECOND + 1, INT_MAX);
}

/* After a signal, the frames that have come already are still taken. */
static enum source_result wait_for_frame(struct source *source, struct error *error)
{
    while (source->stop_at == NEVER || clock_now() < source->stop_at) {
        const uint64_t piece_count = source->silence.piece_count;
        const enum source_result result = source_poll(source, error);

        if (result == SOURCE_WAIT && source->stop_at != NEVER)
            break;
        if (result == SOURCE_WAIT)
            poll((struct pollfd[]){{source->signal_fd, POLLIN}, {source->fd, POLLIN}}, 2,
                 time_to_wait(source));
        if (result != SOURCE_FRAME || source->silence.piece_count != piece_count)
            look_for_signal(source);
        if (result != SOURCE_WAIT)
            return result;
    }
    if (source->frames_read == 0)
        fail(error, "%s: stopped before the first frame", source->name);
    else if (!source->has_usable_frame)
        reject_unusable(source, error);
    return SOURCE_END;
}

bool source_next(struct source *source, struct error *error)
{
    if (!source->is_stream)
        return source_poll(source, error) == SOURCE_FRAME;
    if (source->signal_fd < 0)
        watch_signals(source);

    const enum source_result result =
        wait_for_frame(source, source->has_usable_frame ? &source->findings->late_fault : error);
    if (source->is_live)
        silence_watch(&source->silence, false, clock_now());
    return result == SOURCE_FRAME;
}

/* The signal that stopped this program may have stopped the producer inside a frame. */
bool source_check_end(const struct source *source, struct error *error)
{
    const struct error *fault = source->is_stream ? &source->findings->late_fault : NULL;

    if (!fault || fault->status == STATUS_DONE || source->stop_at != NEVER)
        return true;
    error_set(error, fault->status, "%s. The frames before that were used", fault->text);
    return false;
}

void source_close(struct source *source)
{
    if (source->close)
        source->close(source);
    else if (source->name && source->fd >= 0)
        close(source->fd);
    if (source->name && source->signal_fd >= 0)
        close(source->signal_fd);
    free(source->reader);
    free(source->findings);
    free(source->survey);
    frame_close(&source->frame);
    *source = (struct source){0};
}
