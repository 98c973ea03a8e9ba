/* Raw samples in ZeroMQ messages, as GNU Radio's PUB and PUSH sinks send them. An empty one ends
 * the input. */
#include <errno.h>
#include <string.h>

#include "io/source/reader.h"
#include "io/source/stream.h"
#include "io/url.h"
#include "io/zeromq.h"

#define TAGS_HEADER "\xf0\x5f\x01" /* GNU Radio's magic number and version */

struct zmq_reader {
    struct stream stream;
    struct zeromq zeromq;
    zmq_msg_t message;
    bool is_subscriber;
    bool is_within_message, has_begun;
};

/* Of a published message in several parts, the first is its topic. */
static bool receive_part(struct zmq_reader *reader)
{
    for (;;) {
        if (zmq_msg_recv(&reader->message, reader->zeromq.socket, ZMQ_DONTWAIT) < 0) {
            if (errno == EINTR)
                continue;
            return false;
        }

        const bool is_first = !reader->is_within_message;
        reader->is_within_message = zmq_msg_more(&reader->message);
        const bool is_topic = reader->is_subscriber && is_first && reader->is_within_message;
        const bool is_end = is_first && !reader->is_within_message && reader->has_begun;
        if (!is_topic && (zmq_msg_size(&reader->message) > 0 || is_end))
            return true;
    }
}

static enum source_result receive(struct source *source, struct error *error)
{
    struct zmq_reader *reader = source->reader;
    struct stream *stream = &reader->stream;

    if (!receive_part(reader)) {
        if (errno == EAGAIN)
            return SOURCE_WAIT;
        fail(error, "%s: cannot read it: %s", source->name, zmq_strerror(errno));
        return SOURCE_ERROR;
    }
    stream->next = zmq_msg_data(&reader->message);
    stream->left = zmq_msg_size(&reader->message);
    if (stream->left == 0)
        return SOURCE_END;

    if (!reader->has_begun && stream->left > strlen(TAGS_HEADER) &&
        memcmp(stream->next, TAGS_HEADER, strlen(TAGS_HEADER)) == 0) {
        reject(error, "%s: the messages begin with GNU Radio's stream tags; set Pass Tags to No",
               source->name);
        return SOURCE_ERROR;
    }
    reader->has_begun = true;
    stream_expect_whole_frames(source, "send vectors of a frame's length");
    return SOURCE_FRAME;
}

static void close_reader(struct source *source)
{
    struct zmq_reader *reader = source->reader;

    zmq_msg_close(&reader->message);
    zeromq_close(&reader->zeromq);
}

static bool parse_url(const struct source_config *config, struct url *url, struct error *error)
{
    return url_parse(config->path, URL_PULL, ADDRESS_TO_SEND_TO, url, error);
}

bool source_check_zmq(struct source *source, const struct source_config *config,
                      struct error *error)
{
    return parse_url(config, &(struct url){0}, error) && stream_check(source, config, error);
}

bool source_open_zmq(struct source *source, const struct source_config *config, struct error *error)
{
    struct url url;
    size_t size = sizeof source->fd;

    if (!parse_url(config, &url, error) ||
        !stream_open(source, config, sizeof(struct zmq_reader), receive, error))
        return false;

    struct zmq_reader *reader = source->reader;
    reader->is_subscriber = !(url.words & URL_PULL);
    reader->stream.may_end_anywhere = true;
    zmq_msg_init(&reader->message);
    source->close = close_reader;
    source->is_live = true;
    source->advice = reader->is_subscriber
                         ? "check that a PUB socket is bound there; for PUSH, add ?pull"
                         : "check that a PUSH socket is bound there; for PUB, drop ?pull";
    if (!zeromq_open(&reader->zeromq, reader->is_subscriber ? ZMQ_SUB : ZMQ_PULL, &url.address, 0,
                     error))
        return false;

    void *socket = reader->zeromq.socket;
    return ((!reader->is_subscriber || zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0) == 0) &&
            zmq_getsockopt(socket, ZMQ_FD, &source->fd, &size) == 0 &&
            zmq_connect(socket, reader->zeromq.endpoint) == 0) ||
           fail(error, "%s: cannot connect: %s", source->name, zmq_strerror(errno));
}
