/* Beams in UDP datagrams. Those of one round of events cross the kernel as one, which cuts them
 * apart again on their way out. */
#include <errno.h>
#include <netinet/udp.h>
#include <string.h>
#include <unistd.h>

#include "base/nanoseconds.h"
#include "io/sink/live.h"

#define MOST_WEIGHTS 8000      /* that fit in the 65,507 bytes which UDP can carry */
#define QUEUE_BYTES  (4 << 20) /* the kernel grants at most net.core.wmem_max */
#define BATCH_COUNT  48
#define BATCH_SIZE   1200 /* of a datagram, at most: one in a batch cannot be fragmented */

struct udp_sink {
    struct live_sink live;
    int fd;
    bool cannot_batch;
    size_t size, count; /* of the datagrams in the batch, which are all alike */
    struct beam_span batched, last_sent;
    uint8_t batch[BATCH_COUNT * BATCH_SIZE];
};

/* Returns 0 or an errno. */
static int send_segments(struct udp_sink *self, const void *bytes, size_t size, size_t count)
{
    union address *to = &self->live.url.address;
    _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(uint16_t))] = {0};
    struct msghdr message = {.msg_name = to,
                             .msg_namelen = address_size(to),
                             .msg_iov = &(struct iovec){(void *)bytes, count * size},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};

    if (count == 1)
        return sendto(self->fd, bytes, size, 0, &to->any, address_size(to)) < 0 ? errno : 0;
    *CMSG_FIRSTHDR(&message) = (struct cmsghdr){CMSG_LEN(sizeof(uint16_t)), SOL_UDP, UDP_SEGMENT};
    memcpy(CMSG_DATA(CMSG_FIRSTHDR(&message)), &(uint16_t){(uint16_t)size}, sizeof(uint16_t));
    return sendmsg(self->fd, &message, 0) < 0 ? errno : 0;
}

static bool is_congestion(int fault)
{
    return fault == EAGAIN || fault == ENOBUFS;
}

static const char *cause_of(int fault)
{
    if (fault == ECONNREFUSED)
        return "nothing listens there";
    return is_congestion(fault) ? "the network is too slow" : "the network cannot reach there";
}

/* An ICMP error comes with the next send, and in its place. So a fault that a second try does not
 * meet was an earlier datagram's. Returns false if a batch has to go one by one. */
static bool send_now(struct udp_sink *self, const void *bytes, size_t size, size_t count,
                     struct beam_span beams)
{
    int fault = send_segments(self, bytes, size, count);

    if (fault != 0 && !is_congestion(fault)) {
        const int first_fault = fault;

        fault = send_segments(self, bytes, size, count);
        if (fault == 0 || first_fault == ECONNREFUSED)
            live_sink_miss(&self->live, self->last_sent, cause_of(first_fault));
    }
    self->last_sent = beams;
    if (count > 1 && (fault == EIO || fault == EINVAL || fault == EMSGSIZE))
        return false;
    if (fault != 0)
        live_sink_miss(&self->live, beams, cause_of(fault));
    return true;
}

static int64_t flush(struct sink *sink, struct error *error)
{
    struct udp_sink *self = (struct udp_sink *)sink;

    (void)error;
    if (self->count > 0 && !send_now(self, self->batch, self->size, self->count, self->batched)) {
        self->cannot_batch = true;
        for (size_t i = 0; i < self->count; i++)
            send_now(self, self->batch + i * self->size, self->size, 1, self->batched);
    }
    self->count = 0;
    return NEVER;
}

static void send_datagram(struct live_sink *sink, const void *bytes, size_t size)
{
    struct udp_sink *self = (struct udp_sink *)sink;

    if (size != self->size || self->count == BATCH_COUNT)
        flush(&sink->sink, NULL);
    self->size = size;
    if (self->count == 0)
        self->batched = live_sink_in_hand(sink);
    self->batched.end = live_sink_in_hand(sink).end;
    if (size > BATCH_SIZE || self->cannot_batch)
        send_now(self, bytes, size, 1, self->batched);
    else
        memcpy(self->batch + size * self->count++, bytes, size);
}

static void close_sink(struct sink *sink, struct error *error)
{
    struct udp_sink *self = (struct udp_sink *)sink;
    int pending = 0;

    if (self->fd >= 0) {
        flush(sink, error);
        getsockopt(self->fd, SOL_SOCKET, SO_ERROR, &pending, &(socklen_t){sizeof pending});
        close(self->fd);
    }
    if (pending != 0)
        live_sink_miss(&self->live, self->last_sent, cause_of(pending));
    live_sink_destroy(&self->live);
}

/* The socket is connected only to check that there is a way there. If it stayed so, it would keep
 * its source address after the host had lost it. RECVERR lets it hear ICMP errors all the same; the
 * kernel also keeps a bounded queue of them, which need not be read. Failure sets errno. */
static bool set_up_socket(int fd, const union address *to)
{
    return setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){QUEUE_BYTES}, sizeof(int)) == 0 &&
           setsockopt(fd, IPPROTO_IP, IP_RECVERR, &(int){1}, sizeof(int)) == 0 &&
           (to->any.sa_family == AF_INET ||
            setsockopt(fd, IPPROTO_IPV6, IPV6_RECVERR, &(int){1}, sizeof(int)) == 0) &&
           connect(fd, &to->any, address_size(to)) == 0 &&
           connect(fd, &(struct sockaddr){.sa_family = AF_UNSPEC}, sizeof(struct sockaddr)) == 0;
}

bool sink_check_udp(const char *name, struct error *error)
{
    return live_sink_parse(name, ADDRESS_TO_SEND_TO, &(struct url){0}, error);
}

struct sink *sink_open_udp(const char *name, struct error *error)
{
    static const struct sink_methods methods = {.write = live_sink_write,
                                                .end_slot = live_sink_end_slot,
                                                .flush = flush,
                                                .close = close_sink};
    struct udp_sink *self = live_sink_create(sizeof *self, name, ADDRESS_TO_SEND_TO, error);

    if (!self)
        return NULL;
    self->live.sink.methods = &methods;
    self->live.send = send_datagram;
    self->live.most_weights = MOST_WEIGHTS;

    const union address *address = &self->live.url.address;
    self->fd = socket(address->any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (self->fd >= 0 && set_up_socket(self->fd, address))
        return &self->live.sink;
    fail(error, "%s: cannot send there: %s", name, strerror(errno));
    close_sink(&self->live.sink, error);
    return NULL;
}
