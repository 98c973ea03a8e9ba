/* What ntcq-bs shows over HTTP. */
#ifndef BS_METRICS_H
#define BS_METRICS_H

#include "decoding.h"
#include "event_log.h"
#include "monitor/monitor.h"
#include "precoding.h"
#include "ticks.h"

struct metrics {
    const struct link_bs *link;
    const struct event_log *event_log;
    const struct decoding *decoding;
    const struct precoding *precoding;
    const struct outputs *outputs;
    const struct ticks *ticks;
    int64_t began;
};

/* One that is ready to be opened. */
struct monitor metrics_monitor(struct metrics *metrics);

#endif
