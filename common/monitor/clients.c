/* Chooses the HTTP client that gives way to a new one. */
#include "monitor/clients.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "runtime/clock.h"

/* When it last took part of an answer, or else when it came. What it sends does not count, so a
 * request that trickles in earns no more time than silence. */
static int64_t last_progress(const struct client *client, int64_t now)
{
    struct tcp_info info;

    if (getsockopt(client->fd, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}) != 0)
        return client->came_at;
    return later(client->came_at, now - (int64_t)info.tcpi_last_data_sent * MILLISECOND);
}

static int most_stalled(const struct clients *clients, int64_t now)
{
    int64_t earliest = NEVER;
    int fd = -1;

    for (size_t i = 0; i < clients->count; i++) {
        const int64_t progress = last_progress(&clients->list[i], now);

        if (progress < earliest) {
            earliest = progress;
            fd = clients->list[i].fd;
        }
    }
    return fd;
}

void clients_add(struct clients *clients, int fd)
{
    const int64_t now = clock_now();

    if (clients->count == MAX_CLIENTS) {
        const struct linger reset = {.l_onoff = 1}; /* so that the kernel drops the unread answer */
        const int stalled = most_stalled(clients, now);

        setsockopt(stalled, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
        shutdown(stalled, SHUT_RDWR);
        clients_remove(clients, stalled);
    }
    clients->list[clients->count++] = (struct client){fd, now};
}

void clients_remove(struct clients *clients, int fd)
{
    for (size_t i = 0; i < clients->count; i++)
        if (clients->list[i].fd == fd)
            clients->list[i] = clients->list[--clients->count];
}
