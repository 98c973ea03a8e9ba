/* Many UEs on one socket, all sending the same prerecorded reports. */
#ifndef TOOLS_LOAD_UE_POOL_H
#define TOOLS_LOAD_UE_POOL_H

#include "base/error.h"
#include "link/ue.h"

struct ue_pool_config {
    const char *base_station;    /* HOST:PORT */
    const struct link_key *keys; /* in rising order of id */
    size_t user_count;
    struct link_ue_config link; /* but for the key and the callbacks */
    int64_t interval;
    int64_t duration; /* from when the last user is up */
    int64_t timeout;  /* for all to connect, and again for all to leave */
};

struct ue_pool_result {
    size_t user_count;
    int64_t connect_time;
    uint64_t reports, withheld, repairs, reconnections;
    double rate;          /* reports a second, while all were up */
    int64_t round_trip;   /* the users' mean */
    int64_t longest_wait; /* of any user that was up, for any answer */
    bool has_slipped;     /* this host fell behind the schedule */
};

/* SIGINT and SIGTERM end it early. */
bool ue_pool_run(const struct ue_pool_config *config, struct ue_pool_result *result,
                 struct error *error);

#endif
