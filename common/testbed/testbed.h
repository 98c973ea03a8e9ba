/* Both ends of the real link and an impaired network between them, in simulated time. */
#ifndef TESTBED_TESTBED_H
#define TESTBED_TESTBED_H

#include "link/bs.h"
#include "link/ue.h"
#include "sim/network.h"

#define TESTBED_MAX_USERS 256 /* user n has id n */

/* Any may be NULL. */
struct testbed_hooks {
    void *context;
    void (*on_ue_beam)(void *context, size_t user, uint64_t frame, struct forecasts beams);
    void (*on_bs_beam)(void *context, const struct link_beam *beam);
    void (*on_event)(void *context, const struct link_event *event);
    void (*on_send)(void *context, size_t user, enum direction direction, const uint8_t *bytes,
                    size_t size);
    bool (*has_room)(void *context);
    int64_t (*find_age_of_use)(void *context, size_t user);

    /* Takes and finishes the base station's jobs, and returns when it next would. Without it,
     * decoding takes no time. A base station that `is_stopping` needs all its jobs back. */
    int64_t (*serve_jobs)(void *context, bool is_stopping);
};

struct testbed_user {
    struct testbed *testbed;
    struct link_ue *ue; /* NULL while it is not running */
    struct network_port port;
    struct link_address address; /* the first byte is the user's number; the rest may change */
};

struct testbed {
    int64_t now;
    int64_t expiry;
    const ntcq_covariance *covariance; /* that the base station has for all users */
    bool wants_quality;
    struct testbed_hooks hooks;
    struct network network;
    size_t user_count;
    struct link_key keys[TESTBED_MAX_USERS];
    struct link_bs *bs; /* NULL while it is not running */
    struct testbed_user users[TESTBED_MAX_USERS];
};

/* Nothing is running yet. The testbed must then stay where it is. */
void testbed_init(struct testbed *testbed, size_t user_count, const struct network_config *network,
                  const struct testbed_hooks *hooks);
void testbed_free(struct testbed *testbed);

/* Stopping is abrupt, as by kill -9. Starting stops first, and fails if memory is short. */
bool testbed_start_bs(struct testbed *testbed);
void testbed_stop_bs(struct testbed *testbed);

/* Takes all but the callbacks from `config`. */
bool testbed_start_ue(struct testbed *testbed, size_t user, struct link_ue_config config);
void testbed_stop_ue(struct testbed *testbed, size_t user);

/* Does all that happens up to and at this time. */
void testbed_run_until(struct testbed *testbed, int64_t time);

#endif
