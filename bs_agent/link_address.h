/* A socket's routes as the link's opaque addresses, and back. */
#ifndef BS_LINK_ADDRESS_H
#define BS_LINK_ADDRESS_H

#include <string.h>

#include "link/bs.h"
#include "runtime/udp.h"

_Static_assert(sizeof(struct link_address) == sizeof(struct udp_route), "each holds the other");

static inline struct link_address to_link_address(const struct udp_route *route)
{
    struct link_address opaque;

    memcpy(&opaque, route, sizeof opaque);
    return opaque;
}

static inline struct udp_route route_of(const struct link_address *opaque)
{
    struct udp_route route;

    memcpy(&route, opaque, sizeof route);
    return route;
}

/* The UE's end. */
static inline union address from_link_address(const struct link_address *opaque)
{
    return route_of(opaque).remote;
}

#endif
