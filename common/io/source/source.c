/* Reads a source's frames, whatever its format, and reduces them to subbands. */
#include "io/source/source.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "algebra/dominant.h"

bool source_make_frame(struct source *source, struct error *error)
{
    const size_t vector_size = source->shape.antenna_count * sizeof *source->frame;
    const size_t reduced_count = source->group * source->rx_count;

    source->frame = source->vectors = calloc(source_vector_count(source), vector_size);
    source->dominant = NULL;
    if (reduced_count > 1) {
        source->frame = calloc(source->shape.subband_count, vector_size);
        source->dominant = dominant_create(source->shape.antenna_count, reduced_count);
    }
    return (source->vectors && source->frame && (source->dominant || reduced_count == 1)) ||
           fail(error, "out of memory");
}

bool source_fork(struct source *fork, const struct source *source, uint64_t frame,
                 struct error *error)
{
    *fork = *source;
    fork->frames_read = frame;
    fork->fd = dup(source->fd);
    fork->reader = source->fork(source->reader);
    return source_make_frame(fork, error) &&
           ((fork->fd >= 0 && fork->reader) ||
            fail(error, "%s: cannot open it again: %s", source->name, strerror(errno)));
}

static void reduce(struct source *source)
{
    const size_t stride = source->rx_count * source->shape.antenna_count;

    for (size_t subband = 0; subband < source->shape.subband_count; subband++)
        dominant_find(source->dominant, source->vectors + subband * source->group * stride,
                      source_subcarriers_in(source, subband) * source->rx_count,
                      source->frame + subband * source->shape.antenna_count);
}

enum source_result source_poll(struct source *source, struct error *error)
{
    enum source_result result = source->read(source, error);

    if (result == SOURCE_FRAME && source->dominant && !source->leaves_unreduced)
        reduce(source);
    source->frames_read += result == SOURCE_FRAME;
    return result;
}

/* A live source may have no end of its own. */
static int watch_signals(void)
{
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);

    const int fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (fd >= 0)
        sigprocmask(SIG_BLOCK, &signals, NULL);
    return fd;
}

bool source_next(struct source *source, struct error *error)
{
    enum source_result result = SOURCE_WAIT;

    if (source->is_live && source->signal_fd < 0)
        source->signal_fd = watch_signals();

    struct pollfd events[] = {{source->signal_fd, POLLIN}, {source->fd, POLLIN}};
    if (source->is_live)
        poll(events, 1, 0);
    while (!events[0].revents && (result = source_poll(source, error)) == SOURCE_WAIT)
        poll(events, 2, -1);
    if (events[0].revents && source->frames_read == 0)
        fail(error, "%s: stopped before the first frame", source->name);
    return result == SOURCE_FRAME;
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
    if (source->frame != source->vectors)
        free(source->frame);
    free(source->vectors);
    dominant_destroy(source->dominant);
    *source = (struct source){0};
}
