/* Beams in UDP datagrams. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "io/live_sink.h"

#define MOST_WEIGHTS 8000      /* that fit in the 65,507 bytes which UDP can carry */
#define QUEUE_BYTES  (4 << 20) /* the kernel grants at most net.core.wmem_max */

struct udp_sink {
    struct live_sink live;
    int fd;
};

/* The socket is connected, so that it hears of a closed port. That word comes with the next send,
 * and in its place. */
static const char *send_datagram(struct live_sink *sink, const void *bytes, size_t size)
{
    const int fd = ((const struct udp_sink *)sink)->fd;

    if (send(fd, bytes, size, 0) >= 0)
        return NULL;
    if (errno != ECONNREFUSED)
        return errno == EAGAIN ? "the network is too slow" : "the network cannot reach there";
    send(fd, bytes, size, 0);
    return "nothing listens there";
}

static void close_sink(struct sink *sink, struct error *error)
{
    struct udp_sink *self = (struct udp_sink *)sink;
    int pending = 0;

    (void)error;
    if (self->fd >= 0) {
        getsockopt(self->fd, SOL_SOCKET, SO_ERROR, &pending, &(socklen_t){sizeof pending});
        close(self->fd);
    }
    self->live.missed_count += pending != 0 && self->live.missed_count < self->live.beam_count;
    live_sink_destroy(&self->live);
}

struct sink *sink_open_udp(const char *name, struct error *error)
{
    static const struct sink_methods methods = {.write = live_sink_write, .close = close_sink};
    struct udp_sink *self = live_sink_create(sizeof *self, name, ADDRESS_TO_SEND_TO, error);

    if (!self)
        return NULL;
    self->live.sink.methods = &methods;
    self->live.send = send_datagram;
    self->live.most_weights = MOST_WEIGHTS;

    const union address *address = &self->live.url.address;
    self->fd = socket(address->any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (self->fd >= 0 &&
        setsockopt(self->fd, SOL_SOCKET, SO_SNDBUF, &(int){QUEUE_BYTES}, sizeof(int)) == 0 &&
        connect(self->fd, &address->any, address_size(address)) == 0)
        return &self->live.sink;
    fail(error, "%s: cannot send there: %s", name, strerror(errno));
    close_sink(&self->live.sink, error);
    return NULL;
}
