/* UDP sockets on the event loop. */
#ifndef RUNTIME_UDP_H
#define RUNTIME_UDP_H

#include "runtime/address.h"
#include "runtime/loop.h"

struct udp;

typedef void udp_receiver(struct udp *udp, const uint8_t *bytes, size_t size,
                          const union address *from);

struct udp {
    udp_receiver *receive; /* the owner sets these two before it opens the socket */
    void *context;
    uv_udp_t handle;
    uv_buf_t buffer;
};

/* Binds HOST:PORT, for heavy traffic from many peers. */
bool udp_listen(struct udp *udp, struct loop *loop, const char *host_and_port, struct error *error);

/* Binds a free port that can reach `peer`. The socket is not connected, so it goes on working when
 * this host's address changes, and hears a peer that answers from another of its addresses. */
bool udp_open_toward(struct udp *udp, struct loop *loop, const union address *peer,
                     struct error *error);

union address udp_local_address(const struct udp *udp);

/* Never waits: what the kernel does not take is lost, as on the wire. Returns 0 or a
 * libuv error. */
int udp_send(struct udp *udp, const uint8_t *bytes, size_t size, const union address *to);

/* Call once the handle is closed. Safe on a zeroed struct. */
void udp_free(struct udp *udp);

#endif
