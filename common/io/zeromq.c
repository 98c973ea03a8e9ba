/* Opens and closes ZeroMQ sockets. */
#include "io/zeromq.h"

#include <errno.h>
#include <stdio.h>

bool zeromq_open(struct zeromq *zeromq, int type, const union address *address, int linger_ms,
                 struct error *error)
{
    snprintf(zeromq->endpoint, sizeof zeromq->endpoint, "tcp://%s", address_text(address).text);
    zeromq->context = zmq_ctx_new();
    zeromq->socket = zeromq->context ? zmq_socket(zeromq->context, type) : NULL;
    return (zeromq->socket && zeromq_set(zeromq, ZMQ_LINGER, linger_ms) &&
            zeromq_set(zeromq, ZMQ_IPV6, address->any.sa_family == AF_INET6)) ||
           fail(error, "cannot open a ZeroMQ socket: %s", zmq_strerror(errno));
}

bool zeromq_set(const struct zeromq *zeromq, int option, int value)
{
    return zmq_setsockopt(zeromq->socket, option, &value, sizeof value) == 0;
}

void zeromq_close(struct zeromq *zeromq)
{
    if (zeromq->socket)
        zmq_close(zeromq->socket);
    if (zeromq->context)
        zmq_ctx_term(zeromq->context);
}
