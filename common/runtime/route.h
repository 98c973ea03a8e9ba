/* The two ends of a datagram, and how the kernel is told of the local one. */
#ifndef RUNTIME_ROUTE_H
#define RUNTIME_ROUTE_H

#include <stdint.h>
#include <sys/socket.h>

#include "runtime/address.h"

/* An answer on the route that a datagram came by leaves from the address that was asked, which is
 * the only one that a stateful firewall or a connected socket lets in. */
struct udp_route {
    union address remote;
    union address local; /* has no port; zeroed, it leaves the choice to the kernel */
};

/* Room for a local address in both forms, as an IPv6 socket gives both for an IPv4 datagram. */
struct route_control {
    _Alignas(struct cmsghdr) uint8_t
        bytes[CMSG_SPACE(sizeof(struct in_pktinfo)) + CMSG_SPACE(sizeof(struct in6_pktinfo))];
};

/* Has the socket tell which local address each datagram came to. Returns false with errno set. */
bool route_ask_for_local(int fd, int family);

/* Of a message that was received. */
struct udp_route route_read(struct msghdr *message);

/* A message to send, which points into all three. */
struct msghdr route_message(const struct udp_route *route, struct iovec *piece,
                            struct route_control *control);

#endif
