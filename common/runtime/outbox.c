/* Gathers datagrams for sendmmsg(). */
#include "runtime/outbox.h"

#include <string.h>

void outbox_add(struct outbox *outbox, const void *bytes, size_t size,
                const struct udp_route *route)
{
    const size_t i = outbox->count++;

    outbox->routes[i] = *route;
    outbox->pieces[i] = (struct iovec){memcpy(outbox->bytes + outbox->used, bytes, size), size};
    outbox->messages[i].msg_hdr =
        route_message(&outbox->routes[i], &outbox->pieces[i], &outbox->controls[i]);
    outbox->used += size;
}

void outbox_send(struct outbox *outbox, int fd)
{
    for (size_t done = 0; done < outbox->count;) {
        const int count =
            sendmmsg(fd, outbox->messages + done, (unsigned)(outbox->count - done), 0);

        done += count > 0 ? (size_t)count : 1; /* one address that fails holds up no other */
    }
    outbox_clear(outbox);
}
