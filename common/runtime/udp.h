/* UDP sockets on the event loop. */
#ifndef RUNTIME_UDP_H
#define RUNTIME_UDP_H

#include "runtime/address.h"
#include "runtime/loop.h"
#include "runtime/outbox.h"
#include "runtime/route.h"

struct udp;

typedef void udp_receiver(struct udp *udp, const uint8_t *bytes, size_t size,
                          const struct udp_route *route);

/* A busy socket whose queue has not been empty for 20 ms reads all of it at once. */
enum udp_pace {
    UDP_KEEPING_UP,
    UDP_BEHIND,  /* the receiver should put off what it can */
    UDP_SWAMPED, /* that was not enough, so it should drop what it can */
};

struct udp {
    udp_receiver *receive;              /* the owner sets these before it opens the socket */
    bool (*may_flush)(struct udp *udp); /* NULL, or asked first; on false, the queue is dropped */
    void *context;
    bool is_busy; /* it gets large queues, and takes datagrams in batches */

    enum udp_pace pace;
    int fd;
    uv_poll_t poll;
    struct slot *slots;
    struct mmsghdr *messages;
    struct outbox *outbox;
    int64_t backlog_time, backlog_seen_at; /* how long it has been read without running empty */
};

/* Binds HOST:PORT, as a busy socket. What it receives has a route with both ends. */
bool udp_listen(struct udp *udp, struct loop *loop, const char *host_and_port, struct error *error);

/* Binds a free port that can reach `peer`. The socket is not connected, so it goes on working when
 * this host's address changes, and hears a peer that answers from another of its addresses. */
bool udp_open_toward(struct udp *udp, struct loop *loop, const union address *peer,
                     struct error *error);

union address udp_local_address(const struct udp *udp);

/* Never waits: what the kernel does not take is lost, as on the wire.
 * Returns 0 or a libuv error. */
int udp_send(struct udp *udp, const uint8_t *bytes, size_t size, const struct udp_route *route);

/* For a busy socket: as udp_send(), but the datagram may wait until udp_flush(). */
void udp_queue(struct udp *udp, const uint8_t *bytes, size_t size, const struct udp_route *route);
void udp_flush(struct udp *udp);

/* How many datagrams the kernel has dropped, as the socket's queue was full. It wraps around. */
uint32_t udp_overflow_count(const struct udp *udp);

/* Call once the loop is closed. Safe on a zeroed struct. */
void udp_free(struct udp *udp);

#endif
