/* Carries datagrams between simulated ends, and moves the clock from one deadline to the next. */
#include "testbed/testbed.h"

#include <stdlib.h>
#include <string.h>

static void carry(struct testbed_user *user, enum direction direction, const uint8_t *bytes,
                  size_t size)
{
    struct testbed *testbed = user->testbed;

    if (testbed->hooks.on_send)
        testbed->hooks.on_send(testbed->hooks.context, user->port.user, direction, bytes, size);
    network_send(&testbed->network, &user->port, direction, bytes, size, testbed->now);
}

static void send_up(void *user, const uint8_t *bytes, size_t size)
{
    carry(user, UPLINK, bytes, size);
}

/* What is sent to an address that a user has left goes nowhere. */
static void send_down(void *context, const uint8_t *bytes, size_t size,
                      const struct link_address *to)
{
    struct testbed *testbed = context;
    struct testbed_user *user = &testbed->users[to->bytes[0]];

    if (memcmp(&user->address, to, sizeof *to) == 0)
        carry(user, DOWNLINK, bytes, size);
}

static void on_ue_beam(void *context, uint64_t frame, struct forecasts beams)
{
    const struct testbed_user *user = context;
    const struct testbed_hooks *hooks = &user->testbed->hooks;

    if (hooks->on_ue_beam)
        hooks->on_ue_beam(hooks->context, user->port.user, frame, beams);
}

static void on_bs_beam(void *context, const struct link_beam *beam)
{
    const struct testbed *testbed = context;

    if (testbed->hooks.on_bs_beam)
        testbed->hooks.on_bs_beam(testbed->hooks.context, beam);
}

static void on_event(void *context, const struct link_event *event)
{
    const struct testbed *testbed = context;

    if (testbed->hooks.on_event)
        testbed->hooks.on_event(testbed->hooks.context, event);
}

static const ntcq_covariance *find_covariance(void *context, uint32_t ue)
{
    (void)ue;
    return ((const struct testbed *)context)->covariance;
}

static bool make_room(void *context, const struct link_run *run, uint64_t frame, bool is_end)
{
    const struct testbed *testbed = context;

    (void)run, (void)frame, (void)is_end;
    return !testbed->hooks.has_room || testbed->hooks.has_room(testbed->hooks.context);
}

static int64_t find_age_of_use(void *context, const struct link_run *run)
{
    const struct testbed_hooks *hooks = &((const struct testbed *)context)->hooks;

    return hooks->find_age_of_use ? hooks->find_age_of_use(hooks->context, run->ue) : NEVER;
}

void testbed_init(struct testbed *testbed, size_t user_count, const struct network_config *network,
                  const struct testbed_hooks *hooks)
{
    *testbed = (struct testbed){.expiry = LINK_DEFAULT_EXPIRY_SECONDS * SECOND,
                                .hooks = *hooks,
                                .user_count = user_count,
                                .network.config = *network};
    for (uint32_t i = 0; i < user_count; i++) {
        testbed->keys[i] = (struct link_key){.id = i, .secret = {(uint8_t)i}};
        testbed->users[i] = (struct testbed_user){.testbed = testbed,
                                                  .port = network_port(&testbed->network, i, 0),
                                                  .address.bytes = {(uint8_t)i}};
    }
}

void testbed_free(struct testbed *testbed)
{
    for (size_t i = 0; i < testbed->user_count; i++)
        testbed_stop_ue(testbed, i);
    testbed_stop_bs(testbed);
    network_free(&testbed->network);
}

bool testbed_start_bs(struct testbed *testbed)
{
    testbed_stop_bs(testbed);
    testbed->bs = link_bs_create(&(struct link_bs_config){
        testbed->expiry, testbed, send_down, on_bs_beam, on_event, find_covariance, make_room,
        .wants_quality = testbed->wants_quality, .find_age_of_use = find_age_of_use,
        .hands_out_jobs = testbed->hooks.serve_jobs != NULL});
    return testbed->bs && link_bs_set_keys(testbed->bs, testbed->keys, testbed->user_count);
}

void testbed_stop_bs(struct testbed *testbed)
{
    if (testbed->bs && testbed->hooks.serve_jobs)
        testbed->hooks.serve_jobs(testbed->hooks.context, true);
    link_bs_destroy(testbed->bs);
    testbed->bs = NULL;
}

bool testbed_start_ue(struct testbed *testbed, size_t user, struct link_ue_config config)
{
    testbed_stop_ue(testbed, user);
    config.context = &testbed->users[user];
    config.send = send_up;
    config.on_beam = on_ue_beam;
    testbed->users[user].ue = link_ue_create(&config, testbed->now);
    return testbed->users[user].ue != NULL;
}

void testbed_stop_ue(struct testbed *testbed, size_t user)
{
    link_ue_destroy(testbed->users[user].ue);
    testbed->users[user].ue = NULL;
}

static void deliver(struct testbed *testbed, const struct datagram *datagram)
{
    const struct testbed_user *user = &testbed->users[datagram->user];

    if (datagram->direction == UPLINK && testbed->bs)
        link_bs_receive(testbed->bs, datagram->bytes, datagram->size, &user->address, testbed->now);
    if (datagram->direction == DOWNLINK && user->ue)
        link_ue_receive(user->ue, datagram->bytes, datagram->size, testbed->now);
}

/* Returns when something next happens. */
static int64_t tick(struct testbed *testbed)
{
    int64_t due = NEVER;

    if (testbed->bs && testbed->hooks.serve_jobs)
        due = testbed->hooks.serve_jobs(testbed->hooks.context, false);
    if (testbed->bs)
        due = earlier(due, link_bs_tick(testbed->bs, testbed->now));
    for (size_t i = 0; i < testbed->user_count; i++)
        if (testbed->users[i].ue)
            due = earlier(due, link_ue_tick(testbed->users[i].ue, testbed->now));
    return earlier(due, network_deadline(&testbed->network));
}

void testbed_run_until(struct testbed *testbed, int64_t time)
{
    for (int64_t due = tick(testbed); due <= time; due = tick(testbed)) {
        testbed->now = later(testbed->now, due);

        struct datagram *datagram = network_take(&testbed->network, testbed->now);
        if (datagram)
            deliver(testbed, datagram);
        free(datagram);
    }
    testbed->now = time;
}
