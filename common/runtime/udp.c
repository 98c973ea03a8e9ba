/* Sends and receives datagrams. libuv only says when: its own UDP reads on until the socket is
 * empty, which costs each lone datagram a second system call and holds back its answer. */
#include "runtime/udp.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/clock.h"

#define SLOT_SIZE        65536
#define BUSY_SLOTS       64
#define BUSY_QUEUE_BYTES (4 << 20) /* the kernel grants at most net.core.rmem_max and wmem_max */

#define LONGEST_BACKLOG (50 * MILLISECOND)
#define LONGEST_ROUND   (5 * MILLISECOND) /* of the loop; the rest was idle time or a stall */
#define BEHIND_BATCHES  16
#define SWAMPED_BATCHES 256

/* Slots are a little over their size apart, so that their first bytes share no cache set. */
struct slot {
    union address from;
    struct iovec room;
    struct route_control control;
    _Alignas(64) uint8_t bytes[SLOT_SIZE + 128];
};

/* Returns whether more may be waiting. */
static bool read_batch(struct udp *udp)
{
    const int count = recvmmsg(udp->fd, udp->messages, udp->is_busy ? BUSY_SLOTS : 1, 0, NULL);

    for (int i = 0; i < count; i++) {
        struct slot *slot = &udp->slots[i];
        struct msghdr *message = &udp->messages[i].msg_hdr;
        const struct udp_route route = route_read(message);

        message->msg_controllen = sizeof slot->control; /* the kernel left what it used */
        udp->receive(udp, slot->bytes, udp->messages[i].msg_len, &route);
    }
    return count == BUSY_SLOTS;
}

/* No datagram has waited for longer than it is since the queue was last empty. */
static void bound_backlog(struct udp *udp)
{
    const int64_t now = clock_now();

    udp->backlog_time += earlier(now - udp->backlog_seen_at, LONGEST_ROUND);
    udp->backlog_seen_at = now;
    if (udp->backlog_time <= LONGEST_BACKLOG)
        return;

    udp->pace = UDP_BEHIND;
    for (size_t count = 1; read_batch(udp) && count < BEHIND_BATCHES + SWAMPED_BATCHES; count++)
        if (count == BEHIND_BATCHES)
            udp->pace = UDP_SWAMPED;
    udp->pace = UDP_KEEPING_UP;
    udp->backlog_time = 0;
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    struct udp *udp = poll->data;

    (void)status, (void)events; /* a socket that is not connected has no errors to report */
    if (read_batch(udp))
        bound_backlog(udp);
    else
        udp->backlog_time = 0;
}

static bool make_slots(struct udp *udp)
{
    const size_t count = udp->is_busy ? BUSY_SLOTS : 1;

    udp->slots = aligned_alloc(_Alignof(struct slot), count * sizeof *udp->slots);
    udp->messages = calloc(count, sizeof *udp->messages);
    udp->outbox = udp->is_busy ? calloc(1, sizeof *udp->outbox) : NULL;
    if (!udp->slots || !udp->messages || (udp->is_busy && !udp->outbox))
        return false;

    for (struct slot *slot = udp->slots; slot < udp->slots + count; slot++) {
        slot->room = (struct iovec){slot->bytes, SLOT_SIZE};
        udp->messages[slot - udp->slots].msg_hdr = (struct msghdr){
            .msg_name = &slot->from,
            .msg_namelen = sizeof slot->from,
            .msg_iov = &slot->room,
            .msg_iovlen = 1,
            .msg_control = &slot->control,
            .msg_controllen = sizeof slot->control,
        };
    }
    return true;
}

/* Returns 0 or an errno. */
static int open_socket(struct udp *udp, struct loop *loop, const union address *local,
                       bool is_listener)
{
    udp->fd = -1;
    if (!make_slots(udp))
        return ENOMEM;

    udp->fd = socket(local->any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const bool has_choice = is_listener && address_is_wildcard(local); /* of where to answer from */
    if (udp->fd < 0 || (has_choice && !route_ask_for_local(udp->fd, local->any.sa_family)) ||
        bind(udp->fd, &local->any, address_size(local)) != 0)
        return errno;
    if (udp->is_busy) {
        setsockopt(udp->fd, SOL_SOCKET, SO_RCVBUF, &(int){BUSY_QUEUE_BYTES}, sizeof(int));
        setsockopt(udp->fd, SOL_SOCKET, SO_SNDBUF, &(int){BUSY_QUEUE_BYTES}, sizeof(int));
    }

    const int status = uv_poll_init(&loop->uv, &udp->poll, udp->fd);
    udp->poll.data = udp;
    return -(status ? status : uv_poll_start(&udp->poll, UV_READABLE, on_readable));
}

bool udp_listen(struct udp *udp, struct loop *loop, const char *host_and_port, struct error *error)
{
    struct address_list list;

    if (!address_resolve(host_and_port, ADDRESS_TO_LISTEN_ON, &list, error))
        return false;

    udp->is_busy = true;
    const int fault = open_socket(udp, loop, &list.addresses[0], true);
    return fault == 0 ||
           fail(error, "cannot listen on %s: %s%s", host_and_port, uv_strerror(-fault),
                fault == EADDRINUSE ? "; stop what holds the port, or pick another" : "");
}

bool udp_open_toward(struct udp *udp, struct loop *loop, const union address *peer,
                     struct error *error)
{
    const union address any_port = {.v6.sin6_family = peer->any.sa_family};
    const int fault = open_socket(udp, loop, &any_port, false);

    return fault == 0 || fail(error, "cannot open a socket toward %s: %s", address_text(peer).text,
                              uv_strerror(-fault));
}

union address udp_local_address(const struct udp *udp)
{
    union address address = {0};

    getsockname(udp->fd, &address.any, &(socklen_t){sizeof address});
    return address;
}

int udp_send(struct udp *udp, const uint8_t *bytes, size_t size, const struct udp_route *route)
{
    struct iovec piece = {(void *)bytes, size};
    struct route_control control;
    const struct msghdr message = route_message(route, &piece, &control);

    return sendmsg(udp->fd, &message, 0) < 0 ? -errno : 0;
}

void udp_queue(struct udp *udp, const uint8_t *bytes, size_t size, const struct udp_route *route)
{
    if (!outbox_has_room(udp->outbox, size))
        udp_flush(udp);
    outbox_add(udp->outbox, bytes, size, route);
}

void udp_flush(struct udp *udp)
{
    if (!udp->may_flush || udp->may_flush(udp))
        outbox_send(udp->outbox, udp->fd);
    else
        outbox_clear(udp->outbox);
}

uint32_t udp_overflow_count(const struct udp *udp)
{
    uint32_t counters[SK_MEMINFO_VARS] = {0};

    getsockopt(udp->fd, SOL_SOCKET, SO_MEMINFO, counters, &(socklen_t){sizeof counters});
    return counters[SK_MEMINFO_DROPS];
}

void udp_free(struct udp *udp)
{
    if (udp->slots && udp->fd >= 0)
        close(udp->fd);
    free(udp->slots);
    free(udp->messages);
    free(udp->outbox);
    *udp = (struct udp){0};
}
