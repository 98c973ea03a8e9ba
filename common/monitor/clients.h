/* The HTTP server's connections. A newcomer never waits for a place: it takes that of the client
 * that has stalled longest. Only the server's thread calls these. */
#ifndef MONITOR_CLIENTS_H
#define MONITOR_CLIENTS_H

#include <stddef.h>
#include <stdint.h>

#define MAX_CLIENTS 64 /* each may hold a whole answer in memory */

struct client {
    int fd;
    int64_t came_at;
};

struct clients {
    struct client list[MAX_CLIENTS];
    size_t count;
};

/* The one that gives way has its socket shut down, which the server then sees and closes. */
void clients_add(struct clients *clients, int fd);

/* Call it before the socket is closed. Safe on one that has given way. */
void clients_remove(struct clients *clients, int fd);

#endif
