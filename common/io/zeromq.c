/* Opens and closes ZeroMQ sockets. */
#include "io/zeromq.h"

#include <errno.h>
#include <stdio.h>

#define PROBE_AFTER_S      2 /* of an idle connection */
#define PROBE_PERIOD_S     1
#define PROBE_COUNT        10
#define CONNECT_TIMEOUT_MS 3000 /* or the kernel's retries come ever more rarely */

/* A peer whose host has lost power says no goodbye. TCP's probes find that out, and the peer's
 * kernel answers them however far behind its program is. */
static bool watch_peers(const struct zeromq *zeromq)
{
    return zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE, true) &&
           zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_IDLE, PROBE_AFTER_S) &&
           zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_INTVL, PROBE_PERIOD_S) &&
           zeromq_set(zeromq, ZMQ_TCP_KEEPALIVE_CNT, PROBE_COUNT) &&
           zeromq_set(zeromq, ZMQ_CONNECT_TIMEOUT, CONNECT_TIMEOUT_MS);
}

bool zeromq_open(struct zeromq *zeromq, int type, const union address *address, int linger_ms,
                 struct error *error)
{
    snprintf(zeromq->endpoint, sizeof zeromq->endpoint, "tcp://%s", address_text(address).text);
    zeromq->context = zmq_ctx_new();
    zeromq->socket = zeromq->context ? zmq_socket(zeromq->context, type) : NULL;
    return (zeromq->socket && zeromq_set(zeromq, ZMQ_LINGER, linger_ms) && watch_peers(zeromq) &&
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
