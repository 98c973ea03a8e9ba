/* Beams as JSON Lines, through a queue so that a slow reader holds up no one else. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/sizes.h"
#include "io/sink/float_text.h"
#include "io/sink/record_file.h"
#include "io/sink/sink.h"
#include "runtime/clock.h"
#include "runtime/log.h"

#define QUEUE_SIZE     (64 << 20) /* only the pages that a backlog reaches take memory */
#define CONGESTED      (1 << 20)  /* bytes queued, from which users that can wait have to */
#define LINE_OVERHEAD  640        /* bytes, at most, beside the weights */
#define NUMBER_SIZE    (FLOAT_TEXT_SIZE + 1) /* with its comma */
#define FILE_PATIENCE  (100 * MILLISECOND)   /* that lines wait for their acknowledgement */
#define RETRY_PERIOD   MILLISECOND
#define STALLED_PERIOD (20 * MILLISECOND) /* between tries that get nowhere */
#define PATIENCE_MS    1000               /* at the end, for a reader that takes nothing */

struct jsonl_sink {
    struct sink sink;
    const char *name;
    int fd;
    bool is_file, has_failed;
    int64_t write_by; /* for a file; NEVER while no line waits */
    uint64_t dropped_count;
    size_t start, end;
    size_t owed; /* bytes from the start through the last line of a user that can wait */
    char queue[QUEUE_SIZE];
};

/* Takes back the part of a line that a full disk let through. */
static void drop_partial_line(const struct jsonl_sink *self)
{
    const char *newline = memrchr(self->queue, '\n', self->start);
    off_t partial = self->queue + self->start - (newline ? newline + 1 : self->queue);
    off_t end = lseek(self->fd, 0, SEEK_CUR);

    if (partial > 0 && end >= partial && ftruncate(self->fd, end - partial) != 0)
        return; /* the write's own error is the one to report */
}

/* How much can be written without blocking, and in whole lines where it can be. Standard output is
 * shared with other programs, so it is not ours to make non-blocking. */
static size_t next_piece(const struct jsonl_sink *self, int timeout_ms)
{
    const char *first = self->queue + self->start;
    const size_t size = self->end - self->start;

    if (self->is_file || size == 0)
        return size;
    if (poll(&(struct pollfd){.fd = self->fd, .events = POLLOUT}, 1, timeout_ms) <= 0)
        return 0;
    if (size <= PIPE_BUF)
        return size;

    const char *newline = memrchr(first, '\n', PIPE_BUF);
    return newline ? (size_t)(newline + 1 - first) : PIPE_BUF;
}

static void drain(struct jsonl_sink *self, int timeout_ms, struct error *error)
{
    for (size_t size; (size = next_piece(self, timeout_ms)) > 0;) {
        ssize_t count = write(self->fd, self->queue + self->start, size);

        if (count < 0 && (errno == EAGAIN || errno == EINTR))
            return;
        if (count < 0) {
            fail(error, "%s: cannot write beams: %s", self->name, strerror(errno));
            drop_partial_line(self);
            self->has_failed = true;
            return;
        }
        size = (size_t)count;
        self->start += size;
        self->owed -= fewer(size, self->owed);
    }

    /* Moving the rest down costs no more than writing what was before it did. */
    if (self->start >= self->end - self->start) {
        self->end -= self->start;
        memmove(self->queue, self->queue + self->start, self->end);
        self->start = 0;
    }
}

static int64_t flush(struct sink *sink, struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;
    const size_t before = self->end - self->start;

    if (before == 0)
        return self->write_by = NEVER;
    if (self->is_file && self->write_by == NEVER)
        self->write_by = clock_now() + FILE_PATIENCE;
    if (self->is_file && clock_now() < self->write_by)
        return self->write_by;

    drain(self, 0, error);
    if (self->start == self->end)
        return self->write_by = NEVER;
    return clock_now() + (self->end - self->start < before ? RETRY_PERIOD : STALLED_PERIOD);
}

static void settle(struct sink *sink, const struct sink_run *run, struct error *error)
{
    (void)run, (void)error;
    ((struct jsonl_sink *)sink)->write_by = 0;
}

static bool make_room(struct sink *sink, const struct sink_run *run, uint64_t frame, bool is_end,
                      struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;

    (void)frame;
    if (!run->can_wait)
        return true;
    if (!is_end)
        return self->end - self->start < CONGESTED;
    drain(self, 0, error);
    return self->owed == 0 || self->has_failed;
}

PRINTF_LIKE(2) static void append(struct jsonl_sink *self, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    self->end +=
        (size_t)vsnprintf(self->queue + self->end, QUEUE_SIZE - self->end, format, arguments);
    va_end(arguments);
}

static void append_parts(struct jsonl_sink *self, const char *opening, const float *parts,
                         size_t count)
{
    char *end = stpcpy(self->queue + self->end, opening);

    for (size_t i = 0; i < count; i++) {
        end = float_text(end, parts[2 * i]);
        *end++ = i + 1 < count ? ',' : ']';
    }
    self->end = (size_t)(end - self->queue);
}

static void append_layers(struct jsonl_sink *self, const struct sink_beam *beam)
{
    append(self, ",\"layers\":%zu,\"strengths\":[", beam->run.shape.layer_count);
    for (size_t i = 0; i < beam->run.shape.layer_count; i++)
        append(self, "%s%.9g", i ? "," : "", beam->strengths[i]);
    append(self, "]");
}

static void append_service(struct jsonl_sink *self, const struct sink_service *service)
{
    append(self, ",\"rank\":%u,\"sinr_db\":[", service->rank);
    for (size_t i = 0; i < service->rank; i++)
        append(self, "%s%.2f", i ? "," : "", service->sinr_db[i]);
    append(self, "]");
}

/* For a line of so many weights. If there is no room, it counts as dropped. */
static bool has_room(struct jsonl_sink *self, size_t count, struct error *error)
{
    if ((self->is_file || self->sink.may_block) && self->end > CONGESTED / 2)
        drain(self, -1, error);
    if (self->end + LINE_OVERHEAD + 2 * count * NUMBER_SIZE <= QUEUE_SIZE)
        return true;
    if (self->dropped_count++ == 0)
        log_warning("%s: its reader is too slow, so beams are left out of it", self->name);
    return false;
}

static void write_beam(struct sink *sink, const struct sink_beam *beam, struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;
    const float *parts = (const float *)beam->weights;
    const size_t count = shape_weights(beam->run.shape);

    if (!has_room(self, count, error))
        return;
    append(self,
           "{\"ue\":%" PRIu32 ",\"frame\":%" PRIu64 ",\"norm\":%.9g,\"j\":%.4f,\"bits\":%zu,"
           "\"bytes\":%zu,\"latency_us\":%" PRId32 ",\"subbands\":%zu,\"time_ns\":%" PRId64,
           beam->run.ue, beam->frame, beam->norm, beam->gain, beam->bit_count, beam->datagram_size,
           beam->latency_us, beam->run.shape.subband_count, beam->time_ns);
    if (beam->run.shape.layer_count > 1)
        append_layers(self, beam);
    if (beam->is_predicted)
        append(self, ",\"ahead_frames\":%.3f", beam->ahead);
    if (beam->round)
        append(self, ",\"precoded\":true,\"round\":%" PRIu64, beam->round);
    if (beam->slot)
        append(self, ",\"slot_ns\":%" PRId64, beam->slot->time_ns);
    if (beam->round || beam->slot)
        append(self, ",\"users\":%zu", beam->user_count);
    if (beam->service)
        append_service(self, beam->service);
    append_parts(self, ",\"re\":[", parts, count);
    append_parts(self, ",\"im\":[", parts + 1, count);
    append(self, "}\n");
    if (beam->run.can_wait)
        self->owed = self->end - self->start;
}

static void end_slot(struct sink *sink, const struct sink_slot *slot, struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;

    if (slot->user_count == 0 && has_room(self, 0, error))
        append(self, "{\"slot_ns\":%" PRId64 ",\"users\":0}\n", slot->time_ns);
}

static void close_sink(struct sink *sink, struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;

    if (!self->has_failed)
        drain(self, sink->may_block ? -1 : PATIENCE_MS, error);
    for (size_t i = self->start; !self->has_failed && i < self->end; i++)
        self->dropped_count += self->queue[i] == '\n';
    if (self->dropped_count > 0)
        log_warning("%s: %" PRIu64 " beams were left out, as its reader was too slow", self->name,
                    self->dropped_count);
    close(self->fd);
    free(self);
}

bool sink_check_jsonl(const char *name, struct error *error)
{
    return strcmp(name, "-") == 0 || record_file_check(name, NULL, error);
}

/* A terminal may block after poll() has said that it has room. Opened anew, it has flags of its
 * own. */
static int open_standard_output(void)
{
    const int fd = isatty(STDOUT_FILENO)
                       ? open("/proc/self/fd/1", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)
                       : -1;

    return fd >= 0 ? fd : dup(STDOUT_FILENO);
}

struct sink *sink_open_jsonl(const char *name, struct error *error)
{
    static const struct sink_methods methods = {.make_room = make_room,
                                                .write = write_beam,
                                                .end_slot = end_slot,
                                                .settle = settle,
                                                .flush = flush,
                                                .close = close_sink};
    const bool is_stdout = strcmp(name, "-") == 0;
    int fd = is_stdout ? open_standard_output() : record_file_create(name, &(unsigned){0}, error);
    struct stat status;
    struct jsonl_sink *self = fd >= 0 && fstat(fd, &status) == 0 ? calloc(1, sizeof *self) : NULL;

    if (!self) {
        fail(error, "--output %s: %s", name, strerror(errno));
        if (fd >= 0)
            close(fd);
        return NULL;
    }
    self->sink.methods = &methods;
    self->name = is_stdout ? "standard output" : name;
    self->fd = fd;
    self->write_by = NEVER;
    self->is_file = S_ISREG(status.st_mode);
    return &self->sink;
}
