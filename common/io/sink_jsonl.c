/* Beams as JSON Lines. Only whole lines are written. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/sink.h"

#define BUFFER_SIZE   (256 << 10)
#define LINE_OVERHEAD 256 /* bytes, at most, beside the weights */
#define NUMBER_SIZE   17  /* bytes, at most, for a weight's part and its comma */

struct jsonl_sink {
    struct sink sink;
    const char *name;
    int fd;
    size_t used;
    char buffer[BUFFER_SIZE];
};

/* Takes back the part of a line that a full disk let through. */
static void drop_partial_line(const struct jsonl_sink *self, size_t written)
{
    const char *newline = memrchr(self->buffer, '\n', written);
    off_t partial = self->buffer + written - (newline ? newline + 1 : self->buffer);
    off_t end = lseek(self->fd, 0, SEEK_CUR);

    if (partial > 0 && end >= partial && ftruncate(self->fd, end - partial) != 0)
        return; /* the write's own error is the one to report */
}

static bool flush(struct sink *sink, struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;
    size_t size = self->used;

    self->used = 0;
    for (size_t written = 0; written < size;) {
        ssize_t count = write(self->fd, self->buffer + written, size - written);

        if (count >= 0) {
            written += (size_t)count;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = self->fd, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            fail(error, "%s: cannot write beams: %s", self->name, strerror(errno));
            drop_partial_line(self, written);
            return false;
        }
    }
    return true;
}

PRINTF_LIKE(2) static void append(struct jsonl_sink *self, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    self->used +=
        (size_t)vsnprintf(self->buffer + self->used, BUFFER_SIZE - self->used, format, arguments);
    va_end(arguments);
}

/* Nine digits bring any float back exactly. */
static void append_parts(struct jsonl_sink *self, const char *key, const float *parts, size_t count)
{
    append(self, ",\"%s\":[", key);
    for (size_t i = 0; i < count; i++)
        append(self, "%.9g%c", parts[2 * i], i + 1 < count ? ',' : ']');
}

static bool write_beam(struct sink *sink, const struct sink_beam *beam, struct error *error)
{
    struct jsonl_sink *self = (struct jsonl_sink *)sink;
    const float *parts = (const float *)beam->weights;
    const size_t count = beam->run.antenna_count;

    if (self->used + LINE_OVERHEAD + 2 * count * NUMBER_SIZE > BUFFER_SIZE && !flush(sink, error))
        return false;

    append(self,
           "{\"ue\":%" PRIu32 ",\"frame\":%" PRIu64 ",\"norm\":%.9g,\"j\":%.4f,\"bits\":%zu,"
           "\"bytes\":%zu,\"latency_us\":%" PRId32,
           beam->run.ue, beam->frame, beam->norm, beam->gain, beam->bit_count, beam->datagram_size,
           beam->latency_us);
    append_parts(self, "re", parts, count);
    append_parts(self, "im", parts + 1, count);
    append(self, "}\n");
    return true;
}

static void close_sink(struct sink *sink)
{
    close(((struct jsonl_sink *)sink)->fd);
    free(sink);
}

struct sink *sink_open_jsonl(const char *name, struct error *error)
{
    static const struct sink_methods methods = {
        .write = write_beam, .flush = flush, .close = close_sink};
    bool is_stdout = strcmp(name, "-") == 0;
    struct jsonl_sink *self = calloc(1, sizeof *self);

    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    self->sink.methods = &methods;
    self->name = is_stdout ? "standard output" : name;
    self->fd =
        is_stdout ? dup(STDOUT_FILENO) : open(name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (self->fd >= 0)
        return &self->sink;

    reject(error, "%s: cannot create it: %s", self->name, strerror(errno));
    free(self);
    return NULL;
}
