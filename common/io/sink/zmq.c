/* Beams from a ZeroMQ publisher. It is an XPUB, which to its subscribers is a PUB, and which shows
 * them coming and going. */
#include <errno.h>
#include <string.h>

#include "io/sink/live.h"
#include "io/zeromq.h"
#include "runtime/clock.h"
#include "runtime/log.h"

#define SUBSCRIPTIONS_AT_ONCE 64
#define LINGER_MS             1000
#define MAX_SUBSCRIPTION      4096 /* bytes; subscribers have no cause to send more */

struct zmq_sink {
    struct live_sink live;
    struct zeromq zeromq;
    size_t subscription_count;
    struct log_limit topic_limit;
};

/* A message that begins with 1 subscribes, and one with 0 unsubscribes or says that a peer left. */
static void count_subscriptions(struct zmq_sink *self)
{
    for (int left = SUBSCRIPTIONS_AT_ONCE; left > 0; left--) {
        uint8_t first = UINT8_MAX;
        const int size = zmq_recv(self->zeromq.socket, &first, sizeof first, ZMQ_DONTWAIT);

        if (size < 0)
            return;
        if (size > 1 && first == 1 && log_limit_allows(&self->topic_limit, clock_now()))
            log_warning("%s: a subscriber asks for a topic, and beams have none; subscribe to \"\"",
                        self->live.name);
        self->subscription_count += first == 1;
        self->subscription_count -= first == 0 && self->subscription_count > 0;
    }
}

/* ZeroMQ tells of a full queue only by refusing the message for all. Where there are others, they
 * get it at a second try, and the slow one is then passed over in silence until it has room. */
static const char *try_to_publish(struct zmq_sink *self, const void *bytes, size_t size)
{
    count_subscriptions(self);
    if (self->subscription_count == 0)
        return "it has no subscriber";
    if (zmq_send(self->zeromq.socket, bytes, size, ZMQ_DONTWAIT) >= 0)
        return NULL;
    if (self->subscription_count > 1) {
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
    if (!zeromq_set(zeromq, ZMQ_XPUB_VERBOSER, true) ||
        !zeromq_set(zeromq, ZMQ_XPUB_NODROP, true) ||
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
    static const struct sink_methods methods = {.write = live_sink_write, .close = close_sink};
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
