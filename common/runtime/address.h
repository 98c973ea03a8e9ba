/* Network addresses, to and from HOST:PORT. */
#ifndef RUNTIME_ADDRESS_H
#define RUNTIME_ADDRESS_H

#include <netinet/in.h>
#include <stddef.h>

#include "base/error.h"

#define MAX_ADDRESSES 4

/* Bytes that a family does not use are zero, so addresses compare with memcmp(). */
union address {
    struct sockaddr_in6 v6;
    struct sockaddr_in v4;
    struct sockaddr any;
};

struct address_list {
    union address addresses[MAX_ADDRESSES]; /* IPv4 first */
    size_t count;
};

struct address_text {
    char text[80];
};

enum address_use { ADDRESS_TO_SEND_TO, ADDRESS_TO_LISTEN_ON /* port 0 takes any free one */ };

/* HOST is a name, an IPv4 address, or an IPv6 address in brackets. To listen on, it may be *, for
 * every IPv4 address. A name that does not resolve is a failure, and not bad usage. */
bool address_resolve(const char *text, enum address_use use, struct address_list *list,
                     struct error *error);

union address address_of(const struct sockaddr *address);

bool address_is_wildcard(const union address *address);
bool address_is_loopback(const union address *address);

/* Whether what is sent to `to` plainly arrives at this host's socket that is bound to `bound`. */
bool address_reaches(const union address *to, const union address *bound);

socklen_t address_size(const union address *address);
struct address_text address_text(const union address *address);

#endif
