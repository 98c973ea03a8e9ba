/* Socket addresses as the link's opaque ones, and back. */
#ifndef BS_LINK_ADDRESS_H
#define BS_LINK_ADDRESS_H

#include <string.h>

#include "link/bs.h"
#include "runtime/address.h"

_Static_assert(sizeof(struct link_address) == sizeof(union address), "each holds the other");

static inline struct link_address to_link_address(const union address *address)
{
    struct link_address opaque;

    memcpy(&opaque, address, sizeof opaque);
    return opaque;
}

static inline union address from_link_address(const struct link_address *opaque)
{
    union address address;

    memcpy(&address, opaque, sizeof address);
    return address;
}

#endif
