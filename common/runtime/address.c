/* Resolves and prints network addresses. */
#include "runtime/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <netdb.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool split(const char *text, char host[NI_MAXHOST], const char **port, struct error *error)
{
    const char *colon = strrchr(text, ':');

    if (!colon || colon == text || strchr(text, '/') || strchr(colon, ']') ||
        colon - text >= NI_MAXHOST)
        return reject(error, "'%s' is not HOST:PORT, such as 127.0.0.1:5200 or [::1]:5200", text);

    int length = (int)(colon - text);
    bool has_brackets = text[0] == '[' && colon[-1] == ']';
    if (!has_brackets && strchr(text, ':') != colon)
        return reject(error, "'%s': put an IPv6 address in brackets, as in [::1]:5200", text);

    snprintf(host, NI_MAXHOST, "%.*s", length - 2 * has_brackets, text + has_brackets);
    *port = colon + 1;
    return true;
}

/* Labels between dots, of which the last is no number, as that is a mistyped IPv4 address. */
static bool is_name(const char *host)
{
    bool is_number = true;

    for (const char *at = host; *at; at++) {
        if (*at == '.') {
            if (at == host || at[-1] == '.')
                return false;
            is_number |= at[1] != '\0';
        } else if (isalnum((unsigned char)*at) || *at == '-' || *at == '_') {
            is_number &= isdigit((unsigned char)*at) != 0;
        } else {
            return false;
        }
    }
    return !is_number;
}

/* As in fe80::1%wlan0. */
static bool is_on_interface(const char *host)
{
    const size_t length = strcspn(host, "%");
    char bare[INET6_ADDRSTRLEN];
    struct in6_addr address;

    snprintf(bare, sizeof bare, "%.*s", (int)length, host);
    return host[length] && host[length + 1] && inet_pton(AF_INET6, bare, &address) == 1 &&
           IN6_IS_ADDR_LINKLOCAL(&address);
}

/* Early in a boot, even a resolver's "no such name" may not last, and interfaces are still to come.
 * So only a host that can never resolve is bad usage, which a service manager does not retry. */
static bool explain_unresolved(const char *text, const char *host, int status, struct error *error)
{
    if (is_name(host))
        return fail(error, "cannot resolve the host '%s': %s", host, gai_strerror(status));
    if (is_on_interface(host))
        return fail(error, "cannot resolve the host '%s': there is no such interface", host);
    return reject(error, "'%s': the host is neither a name nor an IP address", text);
}

static void collect(struct address_list *list, const struct addrinfo *found, int family)
{
    for (; found && list->count < MAX_ADDRESSES; found = found->ai_next) {
        if (found->ai_family != family)
            continue;

        union address address = address_of(found->ai_addr);
        size_t i = 0;
        while (i < list->count && memcmp(&list->addresses[i].v6, &address.v6, sizeof address) != 0)
            i++;
        if (i == list->count)
            list->addresses[list->count++] = address;
    }
}

bool address_resolve(const char *text, enum address_use use, struct address_list *list,
                     struct error *error)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV};
    const long lowest_port = use == ADDRESS_TO_LISTEN_ON ? 0 : 1;
    struct addrinfo *found;
    char host[NI_MAXHOST];
    const char *port;

    if (!split(text, host, &port, error))
        return false;
    long number = strtol(port, NULL, 10);
    if (!*port || port[strspn(port, "0123456789")] || number < lowest_port || number > UINT16_MAX)
        return reject(error, "'%s': the port must be a number from %ld to 65535", text,
                      lowest_port);

    const bool is_any = strcmp(host, "*") == 0; /* which glibc would take for loopback */
    if (is_any && use == ADDRESS_TO_SEND_TO)
        return reject(error,
                      "'%s': * is only for listening; name the host to reach, as in 127.0.0.1:%s",
                      text, port);

    const int status = getaddrinfo(is_any ? "0.0.0.0" : host, port, &hints, &found);
    if (status != 0)
        return explain_unresolved(text, host, status, error);
    list->count = 0;
    collect(list, found, AF_INET);
    collect(list, found, AF_INET6);
    freeaddrinfo(found);
    return list->count > 0 || fail(error, "the host '%s' has no IP address", host);
}

union address address_of(const struct sockaddr *address)
{
    union address copy = {0};

    memcpy(&copy, address, address->sa_family == AF_INET ? sizeof copy.v4 : sizeof copy.v6);
    return copy;
}

bool address_is_wildcard(const union address *address)
{
    return address->any.sa_family == AF_INET ? address->v4.sin_addr.s_addr == INADDR_ANY
                                             : IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

bool address_is_loopback(const union address *address)
{
    const struct in6_addr *v6 = &address->v6.sin6_addr;

    if (address->any.sa_family == AF_INET)
        return ntohl(address->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return IN6_IS_ADDR_LOOPBACK(v6) ||
           (IN6_IS_ADDR_V4MAPPED(v6) && v6->s6_addr[12] == IN_LOOPBACKNET);
}

bool address_reaches(const union address *to, const union address *bound)
{
    /* Both families keep the port in one place. */
    return to->v4.sin_port == bound->v4.sin_port &&
           (memcmp(&to->v6, &bound->v6, sizeof *to) == 0 || address_is_wildcard(to) ||
            (address_is_wildcard(bound) && address_is_loopback(to)));
}

socklen_t address_size(const union address *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

struct address_text address_text(const union address *address)
{
    struct address_text result;
    char host[64] = "?";
    char port[8] = "?";

    getnameinfo(&address->any, address_size(address), host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(result.text, sizeof result.text,
             address->any.sa_family == AF_INET ? "%s:%s" : "[%s]:%s", host, port);
    return result;
}
