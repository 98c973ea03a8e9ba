/* Raw samples from a pipe or a FIFO. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "io/source/reader.h"
#include "io/source/stream.h"

struct pipe_reader {
    struct stream stream;
    uint8_t bytes[65536];
};

static enum source_result receive(struct source *source, struct error *error)
{
    struct pipe_reader *reader = source->reader;

    /* Ask first: the descriptor may block, and a FIFO with no writer yet would read as ended. */
    if (poll(&(struct pollfd){.fd = source->fd, .events = POLLIN}, 1, 0) <= 0)
        return SOURCE_WAIT;

    const ssize_t size = read(source->fd, reader->bytes, sizeof reader->bytes);
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return SOURCE_WAIT;
    if (size < 0) {
        fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
        return SOURCE_ERROR;
    }
    reader->stream.next = reader->bytes;
    reader->stream.left = (size_t)size;
    return size > 0 ? SOURCE_FRAME : SOURCE_END;
}

bool source_open_pipe(struct source *source, const struct source_config *config,
                      struct error *error)
{
    source->silence.advice = "check that the producer has opened it, and flushes each frame";
    return stream_open(source, config, sizeof(struct pipe_reader), receive, error);
}
