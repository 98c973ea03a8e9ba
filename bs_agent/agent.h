/* ntcq-bs's wiring: socket -> link -> precoder -> sinks. */
#ifndef BS_AGENT_H
#define BS_AGENT_H

#include "cli/service.h"
#include "serving/options.h"
#include "ticks.h"

struct agent_config {
    const char *listen; /* HOST:PORT */
    const char *keys_path;
    const char *record_path; /* may be NULL */
    int64_t expiry;
    unsigned thread_count; /* 0 for one on each core */
    struct serving_config serving;
    struct ticks_config ticks;
    struct service_config service;
};

/* Runs until a signal comes or no sink works, unless it is only to check its configuration. */
bool agent_run(const struct agent_config *config, struct error *error);

#endif
