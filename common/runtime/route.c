/* Reads and writes a datagram's local address, as IP_PKTINFO or IPV6_PKTINFO. */
#include "runtime/route.h"

#include <string.h>

bool route_ask_for_local(int fd, int family)
{
    return setsockopt(fd, IPPROTO_IP, IP_PKTINFO, &(int){1}, sizeof(int)) == 0 &&
           (family == AF_INET ||
            setsockopt(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, &(int){1}, sizeof(int)) == 0);
}

/* No answer can come from a broadcast or multicast address. IPv4 then names one of the interface's
 * own, and for IPv6 the choice is left to the kernel. */
struct udp_route route_read(struct msghdr *message)
{
    struct udp_route route = {.remote = address_of(message->msg_name)};

    for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item; item = CMSG_NXTHDR(message, item)) {
        if (item->cmsg_level == IPPROTO_IP && item->cmsg_type == IP_PKTINFO) {
            struct in_pktinfo info;

            memcpy(&info, CMSG_DATA(item), sizeof info);
            route.local.v4.sin_family = AF_INET;
            route.local.v4.sin_addr = info.ipi_spec_dst;
        } else if (item->cmsg_level == IPPROTO_IPV6 && item->cmsg_type == IPV6_PKTINFO) {
            struct in6_pktinfo info;

            memcpy(&info, CMSG_DATA(item), sizeof info);
            if (IN6_IS_ADDR_V4MAPPED(&info.ipi6_addr) || IN6_IS_ADDR_MULTICAST(&info.ipi6_addr))
                continue;
            route.local.v6.sin6_family = AF_INET6;
            route.local.v6.sin6_addr = info.ipi6_addr;
            if (IN6_IS_ADDR_LINKLOCAL(&info.ipi6_addr))
                route.local.v6.sin6_scope_id = info.ipi6_ifindex;
        }
    }
    return route;
}

static void attach(struct msghdr *message, struct route_control *control, int level, int type,
                   const void *data, size_t size)
{
    const struct cmsghdr header = {CMSG_LEN(size), level, type};

    *control = (struct route_control){0};
    memcpy(control->bytes, &header, sizeof header);
    memcpy(control->bytes + CMSG_LEN(0), data, size);
    message->msg_control = control->bytes;
    message->msg_controllen = CMSG_SPACE(size);
}

/* The routing table still picks the interface, except for a link-local address. */
struct msghdr route_message(const struct udp_route *route, struct iovec *piece,
                            struct route_control *control)
{
    const union address *local = &route->local;
    struct msghdr message = {
        .msg_name = (void *)&route->remote,
        .msg_namelen = address_size(&route->remote),
        .msg_iov = piece,
        .msg_iovlen = 1,
    };

    if (local->any.sa_family == AF_INET) {
        const struct in_pktinfo info = {.ipi_spec_dst = local->v4.sin_addr};

        attach(&message, control, IPPROTO_IP, IP_PKTINFO, &info, sizeof info);
    } else if (local->any.sa_family == AF_INET6) {
        const struct in6_pktinfo info = {local->v6.sin6_addr, local->v6.sin6_scope_id};

        attach(&message, control, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof info);
    }
    return message;
}
