/* ntcq-ue's wiring: source -> link -> sockets. */
#ifndef UE_AGENT_H
#define UE_AGENT_H

#include "cli/service.h"
#include "player.h"

struct agent_config {
    const char *base_station; /* HOST:PORT */
    const char *key_path;
    struct player_config player;
    int64_t timeout;            /* 0: never give up */
    struct link_ue_config link; /* the key, the settings, `every` and the repeats */
    struct service_config service;

    /* Reads the command line and its configuration file again, for the budget that they now give.
     */
    bool (*read_budget)(const struct agent_config *config, unsigned *budget, struct error *error);
    char **argv;
};

/* Runs until the last report is acknowledged, SIGINT or SIGTERM comes, or something fails. */
bool agent_run(const struct agent_config *config, struct source *source, struct error *error);

#endif
