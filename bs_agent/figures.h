/* What ntcq-bs shows over HTTP. */
#ifndef BS_FIGURES_H
#define BS_FIGURES_H

#include "journal.h"
#include "monitor/monitor.h"

struct figures {
    const struct link_bs *link;
    const struct journal *journal;
    int64_t began;
    struct histogram handling, latency;
};

/* One that is ready to be opened. */
struct monitor figures_monitor(struct figures *figures);

#endif
