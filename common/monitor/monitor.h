/* A daemon's read-only HTTP server. It has a thread of its own, and costs the loop only the copying
 * of metrics into a snapshot. */
#ifndef MONITOR_MONITOR_H
#define MONITOR_MONITOR_H

#include "monitor/clients.h"
#include "monitor/loop_call.h"
#include "monitor/snapshot.h"

/* A file that is built into the program. A NULL path ends a table. */
struct asset {
    const char *path, *type;
    const unsigned char *bytes;
    size_t size;
};

struct monitor {
    /* The owner sets these before it opens the monitor. fill() runs on the loop. */
    const struct schema *schema;
    void (*fill)(void *context, struct snapshot *snapshot);
    void *context;
    const struct asset *assets; /* may be NULL */

    const char *host_and_port;
    struct MHD_Daemon *server; /* NULL unless it is open */
    struct clients clients;
    struct loop_call loop_call;
    bool wants_metrics;
    struct snapshot snapshot;
};

/* Serves HOST:PORT, and logs the address. With NULL for that it does nothing. */
bool monitor_open(struct monitor *monitor, struct loop *loop, const char *host_and_port,
                  struct error *error);

/* Call it before the loop is closed. Safe on a monitor that is not open. */
void monitor_close(struct monitor *monitor);

#endif
