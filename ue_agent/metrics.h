/* What ntcq-ue shows over HTTP. */
#ifndef UE_METRICS_H
#define UE_METRICS_H

#include "monitor/monitor.h"
#include "player.h"

struct metrics {
    const struct link_ue_config *config;
    const struct player *player;
    int64_t began;
    struct histogram handling, round_trips;
};

/* One that is ready to be opened. */
struct monitor metrics_monitor(struct metrics *metrics);

#endif
