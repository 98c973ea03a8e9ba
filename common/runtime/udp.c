/* Sends and receives datagrams through libuv. */
#include "runtime/udp.h"

#include <stdlib.h>

/* libuv cuts its buffer into slots of this size, and takes one datagram into each. */
#define SLOT_SIZE   65536
#define BATCH_SLOTS 20

#define LISTEN_QUEUE_BYTES (4 << 20) /* the kernel grants at most net.core.rmem_max */

static void lend_buffer(uv_handle_t *handle, size_t suggested_size, uv_buf_t *buffer)
{
    const struct udp *udp = handle->data;

    (void)suggested_size;
    *buffer = udp->buffer;
}

static void on_datagram(uv_udp_t *handle, ssize_t size, const uv_buf_t *buffer,
                        const struct sockaddr *from, unsigned flags)
{
    struct udp *udp = handle->data;

    (void)flags;
    if (size < 0 || !from)
        return;

    union address address = address_of(from);
    udp->receive(udp, (const uint8_t *)buffer->base, (size_t)size, &address);
}

static int open_socket(struct udp *udp, struct loop *loop, const union address *local,
                       unsigned slot_count)
{
    size_t size = (size_t)slot_count * SLOT_SIZE;

    udp->buffer = (uv_buf_t){.base = malloc(size), .len = size};
    if (!udp->buffer.base)
        return UV_ENOMEM;

    int status = uv_udp_init_ex(&loop->uv, &udp->handle, slot_count > 1 ? UV_UDP_RECVMMSG : 0);
    udp->handle.data = udp;
    if (status == 0)
        status = uv_udp_bind(&udp->handle, &local->any, 0);
    return status ? status : uv_udp_recv_start(&udp->handle, lend_buffer, on_datagram);
}

bool udp_listen(struct udp *udp, struct loop *loop, const char *host_and_port, struct error *error)
{
    struct address_list list;
    int queue_bytes = LISTEN_QUEUE_BYTES;

    if (!address_resolve(host_and_port, ADDRESS_TO_LISTEN_ON, &list, error))
        return false;

    int status = open_socket(udp, loop, &list.addresses[0], BATCH_SLOTS);
    if (status != 0)
        return fail(error, "cannot listen on %s: %s%s", host_and_port, uv_strerror(status),
                    status == UV_EADDRINUSE ? "; stop what holds the port, or pick another" : "");
    uv_recv_buffer_size((uv_handle_t *)&udp->handle, &queue_bytes);
    return true;
}

bool udp_open_toward(struct udp *udp, struct loop *loop, const union address *peer,
                     struct error *error)
{
    union address any_port = {.v6.sin6_family = peer->any.sa_family};
    int status = open_socket(udp, loop, &any_port, 1);

    return status == 0 || fail(error, "cannot open a socket toward %s: %s", address_text(peer).text,
                               uv_strerror(status));
}

union address udp_local_address(const struct udp *udp)
{
    union address address = {0};
    int size = sizeof address;

    uv_udp_getsockname(&udp->handle, &address.any, &size);
    return address;
}

int udp_send(struct udp *udp, const uint8_t *bytes, size_t size, const union address *to)
{
    uv_buf_t buffer = {.base = (char *)bytes, .len = size};
    int status = uv_udp_try_send(&udp->handle, &buffer, 1, &to->any);

    return status < 0 ? status : 0;
}

void udp_free(struct udp *udp)
{
    free(udp->buffer.base);
    udp->buffer.base = NULL;
}
