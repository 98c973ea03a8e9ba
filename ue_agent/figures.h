/* What ntcq-ue shows over HTTP. */
#ifndef UE_FIGURES_H
#define UE_FIGURES_H

#include "monitor/monitor.h"
#include "player.h"

struct figures {
    const struct link_ue_config *config;
    const struct player *player;
    int64_t began;
    struct histogram round_trips;
};

/* One that is ready to be opened. */
struct monitor figures_monitor(struct figures *figures);

#endif
