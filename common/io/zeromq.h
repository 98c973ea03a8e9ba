/* A ZeroMQ socket over TCP, with a context of its own. */
#ifndef IO_ZEROMQ_H
#define IO_ZEROMQ_H

#include <zmq.h>

#include "runtime/address.h"

struct zeromq {
    void *context, *socket;
    char endpoint[sizeof "tcp://" + sizeof(struct address_text)]; /* to bind or connect to */
};

/* Close it even if this fails. `linger_ms` is how long closing waits for unsent messages. */
bool zeromq_open(struct zeromq *zeromq, int type, const union address *address, int linger_ms,
                 struct error *error);
bool zeromq_set(const struct zeromq *zeromq, int option, int value);
void zeromq_close(struct zeromq *zeromq);

#endif
