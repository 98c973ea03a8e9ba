/* Raw samples in ZeroMQ messages, as GNU Radio's PUB and PUSH sinks send them. An empty one ends
 * the input. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "io/source/messages.h"
#include "io/source/reader.h"
#include "io/source/stream.h"
#include "io/url.h"
#include "io/zeromq.h"

#define TAGS_HEADER "\xf0\x5f\x01" /* GNU Radio's magic number and version */

#define HEARTBEAT_PERIOD_MS  1000
#define HEARTBEAT_TIMEOUT_MS 5000

struct zmq_reader {
    struct stream stream;
    struct zeromq zeromq;
    struct messages messages;
    zmq_msg_t part;
    struct bundle parts; /* of a message that has several */
    bool is_subscriber;
    bool has_begun;
};

static enum source_result receive_part(struct source *source, struct error *error)
{
    struct zmq_reader *reader = source->reader;

    while (zmq_msg_recv(&reader->part, reader->zeromq.socket, ZMQ_DONTWAIT) < 0) {
        if (errno == EAGAIN)
            return SOURCE_WAIT;
        if (errno != EINTR) {
            fail(error, "%s: cannot read it: %s", source->name, zmq_strerror(errno));
            return SOURCE_ERROR;
        }
    }
    reader->stream.next = zmq_msg_data(&reader->part);
    reader->stream.left = zmq_msg_size(&reader->part);
    return SOURCE_FRAME;
}

/* The parts of a message all arrive together. Of a published one, the first is its topic. */
static enum source_result join_parts(struct source *source, struct error *error)
{
    struct zmq_reader *reader = source->reader;
    struct stream *stream = &reader->stream;

    reader->parts.size = 0;
    if (reader->is_subscriber)
        stream->left = 0;
    while (bundle_append(&reader->parts, stream->next, stream->left, error)) {
        if (!zmq_msg_more(&reader->part)) {
            stream->next = reader->parts.bytes;
            stream->left = reader->parts.size;
            return SOURCE_FRAME;
        }

        const enum source_result result = receive_part(source, error);
        if (result != SOURCE_FRAME)
            return result;
    }
    return SOURCE_ERROR;
}

/* Points the stream at the next message that has any bytes. */
static enum source_result receive_message(struct source *source, struct error *error)
{
    const struct zmq_reader *reader = source->reader;
    enum source_result result;

    do {
        result = receive_part(source, error);
        if (result == SOURCE_FRAME && zmq_msg_more(&reader->part))
            result = join_parts(source, error);
        else if (result == SOURCE_FRAME && reader->stream.left == 0 && reader->has_begun)
            result = SOURCE_END;
    } while (result == SOURCE_FRAME && reader->stream.left == 0);
    return result;
}

static enum source_result receive(struct source *source, struct error *error)
{
    struct zmq_reader *reader = source->reader;
    const struct stream *stream = &reader->stream;
    const enum source_result result = receive_message(source, error);

    if (result != SOURCE_FRAME)
        return result == SOURCE_END ? messages_end(&reader->messages, source) : result;
    if (!reader->has_begun && stream->left > strlen(TAGS_HEADER) &&
        memcmp(stream->next, TAGS_HEADER, strlen(TAGS_HEADER)) == 0) {
        reject(error, "%s: the messages begin with GNU Radio's stream tags; set Pass Tags to No",
               source->name);
        return SOURCE_ERROR;
    }
    reader->has_begun = true;
    return messages_take(&reader->messages, source, error);
}

static void close_reader(struct source *source)
{
    struct zmq_reader *reader = source->reader;

    zmq_msg_close(&reader->part);
    free(reader->parts.bytes);
    messages_free(&reader->messages);
    zeromq_close(&reader->zeromq);
}

/* These also see through a tunnel or a proxy, which TCP's probes do not. But their answers queue
 * behind the frames, so a reader that holds its producer up would take it for dead. */
static bool send_heartbeats(const struct zeromq *zeromq)
{
    return zeromq_set(zeromq, ZMQ_HEARTBEAT_IVL, HEARTBEAT_PERIOD_MS) &&
           zeromq_set(zeromq, ZMQ_HEARTBEAT_TIMEOUT, HEARTBEAT_TIMEOUT_MS);
}

static bool parse_url(struct source *source, const struct source_config *config, struct url *url,
                      struct error *error)
{
    if (!url_parse(config->path, URL_PULL | URL_SPLIT | URL_TIME, ADDRESS_TO_SEND_TO, url, error))
        return false;
    source->frame.is_timed = url->words & URL_TIME;
    return true;
}

bool source_check_zmq(struct source *source, const struct source_config *config,
                      struct error *error)
{
    return parse_url(source, config, &(struct url){0}, error) &&
           stream_check(source, config, error);
}

bool source_open_zmq(struct source *source, const struct source_config *config, struct error *error)
{
    struct url url;
    size_t size = sizeof source->fd;

    if (!parse_url(source, config, &url, error) ||
        !stream_open(source, config, sizeof(struct zmq_reader), receive, error))
        return false;

    struct zmq_reader *reader = source->reader;
    reader->is_subscriber = !(url.words & URL_PULL);
    reader->stream.may_end_anywhere = true;
    reader->messages.always_split = url.words & URL_SPLIT;
    reader->messages.remedy = "send vectors of a frame's length";
    reader->messages.may_be_buffers = true;
    zmq_msg_init(&reader->part);
    source->close = close_reader;
    source->silence.advice = reader->is_subscriber
                                 ? "check that a PUB socket is bound there; for PUSH, add ?pull"
                                 : "check that a PUSH socket is bound there; for PUB, drop ?pull";
    if (!zeromq_open(&reader->zeromq, reader->is_subscriber ? ZMQ_SUB : ZMQ_PULL, &url.address, 0,
                     error))
        return false;

    void *socket = reader->zeromq.socket;
    return ((!reader->is_subscriber || zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0) == 0) &&
            (!config->is_drained || send_heartbeats(&reader->zeromq)) &&
            zmq_getsockopt(socket, ZMQ_FD, &source->fd, &size) == 0 &&
            zmq_connect(socket, reader->zeromq.endpoint) == 0) ||
           fail(error, "%s: cannot connect: %s", source->name, zmq_strerror(errno));
}
