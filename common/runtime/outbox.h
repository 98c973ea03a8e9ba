/* Datagrams that wait a moment, to leave in one system call. */
#ifndef RUNTIME_OUTBOX_H
#define RUNTIME_OUTBOX_H

#include <stdint.h>
#include <sys/socket.h>

#include "runtime/route.h"

#define OUTBOX_DATAGRAMS 64
#define OUTBOX_BYTES     65536

/* A zeroed one is empty. */
struct outbox {
    size_t count, used;
    struct mmsghdr messages[OUTBOX_DATAGRAMS];
    struct iovec pieces[OUTBOX_DATAGRAMS];
    struct udp_route routes[OUTBOX_DATAGRAMS];
    struct route_control controls[OUTBOX_DATAGRAMS];
    uint8_t bytes[OUTBOX_BYTES];
};

static inline bool outbox_has_room(const struct outbox *outbox, size_t size)
{
    return outbox->count < OUTBOX_DATAGRAMS && size <= OUTBOX_BYTES - outbox->used;
}

static inline void outbox_clear(struct outbox *outbox)
{
    outbox->count = outbox->used = 0;
}

void outbox_add(struct outbox *outbox, const void *bytes, size_t size,
                const struct udp_route *route);

/* Never waits: what the kernel does not take is lost, as on the wire. */
void outbox_send(struct outbox *outbox, int fd);

#endif
