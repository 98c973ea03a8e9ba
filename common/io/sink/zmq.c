/* Beams from a ZeroMQ publisher. It is an XPUB, which to its subscribers is a PUB, and which shows
 * them coming and going. */
#include <errno.h>

#include "io/sink/live.h"
#include "io/zeromq.h"
#include "runtime/clock.h"
#include "runtime/log.h"

#define SUBSCRIPTIONS_AT_ONCE 64
#define LINGER_MS             1000
#define MAX_SUBSCRIPTION      4096 /* bytes; subscribers have no cause to send more */
#define NO_SUBSCRIBER         "it has no subscriber"

struct zmq_sink {
    struct live_sink live;
    struct zeromq zeromq;
    size_t subscription_count; /* to all beams, since there was last none */
    bool has_seen_topic;
    struct log_limit topic_limit;
};

/* A message is 1 or 0 and then a topic. Each subscription brings a 1, even a peer's second, and a 0
 * comes when the topic's last subscriber is gone. Counting every leaver would not do, as one that
 * subscribed twice leaves only once. */
static void count_subscriptions(struct zmq_sink *self)
{
    for (int left = SUBSCRIPTIONS_AT_ONCE; left > 0; left--) {
        uint8_t first = UINT8_MAX;
        const int size = zmq_recv(self->zeromq.socket, &first, sizeof first, ZMQ_DONTWAIT);

        if (size < 0)
            return;
        if (size == 1 && first == 0)
            self->subscription_count = 0;
        self->subscription_count += size == 1 && first == 1;
        self->has_seen_topic |= size > 1 && first == 1;
        if (size > 1 && first == 1 && log_limit_allows(&self->topic_limit, clock_now()))
            log_warning("%s: a subscriber asks for a topic, and beams have none; subscribe to \"\"",
                        self->live.name);
    }
}

/* ZeroMQ tells of a full queue only by refusing the message for all. Any others get it at a
 * second try, and the slow one is then passed over in silence until it has room. */
static const char *try_to_publish(struct zmq_sink *self, const void *bytes, size_t size)
{
    count_subscriptions(self);
    if (self->subscription_count == 0 && !self->has_seen_topic)
        return NO_SUBSCRIBER;
    if (zmq_send(self->zeromq.socket, bytes, size, ZMQ_DONTWAIT) >= 0)
        return self->subscription_count > 0 ? NULL : NO_SUBSCRIBER;
    if (self->subscription_count > 1 || self->has_seen_topic) {
        zeromq_set(&self->zeromq, ZMQ_XPUB_NODROP, false);
        zmq_send(self->zeromq.socket, bytes, size, ZMQ_DONTWAIT);
        zeromq_set(&self->zeromq, ZMQ_XPUB_NODROP, true);
    }
    return "a subscriber is too slow";
}

static void publish(struct live_sink *sink, const void *bytes, size_t size)
{
    const char *fault = try_to_publish((struct zmq_sink *)sink, bytes, size);

    if (fault)
        live_sink_miss(sink, live_sink_in_hand(sink), fault);
}

static void close_sink(struct sink *sink, struct error *error)
{
    struct zmq_sink *self = (struct zmq_sink *)sink;

    (void)error;
    zeromq_close(&self->zeromq);
    live_sink_destroy(&self->live);
}

static bool bind_publisher(struct zmq_sink *self, struct error *error)
{
    struct zeromq *zeromq = &self->zeromq;
    const int64_t limit = MAX_SUBSCRIPTION;
    size_t size = sizeof zeromq->endpoint;

    if (!zeromq_open(zeromq, ZMQ_XPUB, &self->live.url.address, LINGER_MS, error))
        return false;
    if (!zeromq_set(zeromq, ZMQ_XPUB_VERBOSE, true) || !zeromq_set(zeromq, ZMQ_XPUB_NODROP, true) ||
        zmq_setsockopt(zeromq->socket, ZMQ_MAXMSGSIZE, &limit, sizeof limit) != 0 ||
        zmq_bind(zeromq->socket, zeromq->endpoint) != 0 ||
        zmq_getsockopt(zeromq->socket, ZMQ_LAST_ENDPOINT, zeromq->endpoint, &size) != 0)
        return fail(error, "%s: cannot publish there: %s", self->live.name, zmq_strerror(errno));
    log_info("publishing beams on zmq+%s", zeromq->endpoint);
    return true;
}

bool sink_check_zmq(const char *name, struct error *error)
{
    return live_sink_parse(name, ADDRESS_TO_LISTEN_ON, &(struct url){0}, error);
}

struct sink *sink_open_zmq(const char *name, struct error *error)
{
    static const struct sink_methods methods = {
        .write = live_sink_write, .end_slot = live_sink_end_slot, .close = close_sink};
    struct zmq_sink *self = live_sink_create(sizeof *self, name, ADDRESS_TO_LISTEN_ON, error);

    if (!self)
        return NULL;
    self->live.sink.methods = &methods;
    self->live.send = publish;
    self->live.most_weights = SINK_MAX_WEIGHTS;
    if (bind_publisher(self, error))
        return &self->live.sink;
    close_sink(&self->live.sink, error);
    return NULL;
}
