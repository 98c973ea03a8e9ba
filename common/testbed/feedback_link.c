/* Runs the testbed from one row to the next. */
#include "testbed/feedback_link.h"

#include <stdlib.h>
#include <string.h>

#include "reporting/reporter.h"
#include "testbed/testbed.h"
#include "timeline/usage.h"

#define CONNECT_LIMIT (600 * SECOND)

struct linked_user {
    struct reporter reporter;
    struct timeline timeline;
    struct usage usage; /* every row is a tick */
    struct delivery delivery;
};

struct linked {
    struct feedback base;
    const struct plan *plan;
    struct testbed testbed;
    int64_t began; /* the first row */
    uint64_t row, beam_count;
    bool lacks_memory;
    struct linked_user users[TESTBED_MAX_USERS];
    ntcq_complex fresh_beams[]; /* one for each user */
};

static void on_ue_beam(void *context, size_t user, uint64_t frame, struct forecasts beams)
{
    struct linked *self = context;
    const struct frame_shape shape = shape_of(&self->plan->settings);

    if (frame == self->row / self->plan->slot_count)
        self->users[user].delivery.fresh = memcpy(self->fresh_beams + user * shape_weights(shape),
                                                  beams.beams, shape_bytes(shape));
}

static void on_bs_beam(void *context, const struct link_beam *beam)
{
    struct linked *self = context;
    struct linked_user *user = &self->users[beam->run->ue];

    self->beam_count++;
    user->delivery.quality = beam->report->quality;
    usage_replace_report(&user->usage);
    self->lacks_memory |=
        !timeline_add(&user->timeline, beam->report->frame, (int64_t)self->row, beam->forecasts);
}

static int64_t find_age_of_use(void *context, size_t user)
{
    return usage_mean_age(&((const struct linked *)context)->users[user].usage);
}

static void note_run(void *context, const struct link_run *run)
{
    ((struct linked *)context)->users[run->ue].delivery.heard_through = run->heard_through;
}

/* Runs until every UE has left this phase, or one clearly never will. */
static bool outlast(struct testbed *testbed, enum link_ue_phase phase)
{
    const int64_t limit = testbed->now + CONNECT_LIMIT;

    for (size_t i = 0; i < testbed->user_count; i++) {
        while (link_ue_phase(testbed->users[i].ue) == phase) {
            if (testbed->now >= limit)
                return false;
            testbed_run_until(testbed, testbed->now + MILLISECOND);
        }
    }
    return true;
}

/* Outages and scripts count from the first frame, so they are held off until the UEs have
 * connected. */
static bool connect_users(struct testbed *testbed, struct error *error)
{
    struct impairment *impairments = testbed->network.config.impairments;

    impairments[UPLINK].began = impairments[DOWNLINK].began = NEVER;
    if (!outlast(testbed, LINK_UE_CONNECTING))
        return fail(error,
                    "no handshake got through in %.0f simulated seconds: "
                    "this network loses all, or nearly all",
                    in_seconds(CONNECT_LIMIT));
    impairments[UPLINK].began = impairments[DOWNLINK].began = testbed->now;
    return true;
}

static int64_t time_of(const struct linked *self, uint64_t row)
{
    const int64_t slots = self->plan->slot_count;
    const int64_t interval = self->plan->interval;

    return self->began + (int64_t)row / slots * interval + (int64_t)row % slots * interval / slots;
}

static struct delivery use_beams(const struct linked *self, struct linked_user *user)
{
    struct delivery delivery = user->delivery;

    delivery.forecaster = &user->reporter.forecaster;
    delivery.in_force = timeline_at(&user->timeline, (int64_t)self->row);
    delivery.beams = timeline_beams(&user->timeline, plan_frame_at(self->plan, self->row));
    if (delivery.in_force->frames_through > 0)
        usage_note(&user->usage, time_of(self, self->row) -
                                     time_of(self, (delivery.in_force->frames_through - 1) *
                                                       self->plan->slot_count));
    return delivery;
}

static bool step(struct feedback *base, uint64_t row, struct delivery *deliveries,
                 struct error *error)
{
    struct linked *self = (struct linked *)base;
    struct testbed *testbed = &self->testbed;

    self->row = row;
    if (row > 0)
        testbed_run_until(testbed, time_of(self, row));
    for (size_t i = 0; row % self->plan->slot_count == 0 && i < testbed->user_count; i++) {
        struct linked_user *user = &self->users[i];

        user->delivery.fresh = NULL;
        reporter_encode(&user->reporter, testbed->now);
        reporter_send(&user->reporter, testbed->now);
    }
    testbed_run_until(testbed, testbed->now);
    link_bs_each_run(testbed->bs, note_run, self);
    for (size_t i = 0; i < testbed->user_count; i++)
        deliveries[i] = use_beams(self, &self->users[i]);
    return !self->lacks_memory || fail(error, "out of memory");
}

static void destroy(struct linked *self)
{
    testbed_free(&self->testbed);
    for (size_t i = 0; i < self->plan->group_size; i++) {
        reporter_close(&self->users[i].reporter);
        timeline_close(&self->users[i].timeline);
    }
    free(self);
}

static void finish(struct feedback *base, struct feedback_counts *counts)
{
    struct linked *self = (struct linked *)base;
    struct testbed *testbed = &self->testbed;

    testbed_run_until(testbed, time_of(self, self->row + 1));
    for (size_t i = 0; i < testbed->user_count; i++)
        link_ue_finish(testbed->users[i].ue);
    outlast(testbed, LINK_UE_RUNNING);

    for (size_t i = 0; i < testbed->user_count; i++) {
        const struct link_ue_counts *own = link_ue_counts(testbed->users[i].ue);

        counts->reports += own->reports;
        counts->thinned += own->thinned;
        counts->encodings += own->encodings;
        counts->bits += own->feedback_bits;
        counts->forecasts += own->forecasts;
    }
    counts->beams += self->beam_count;
    counts->overflowed += testbed->network.counts[UPLINK].overflowed;
    counts->uplink_bytes += testbed->network.counts[UPLINK].bytes;
    counts->downlink_bytes += testbed->network.counts[DOWNLINK].bytes;
    destroy(self);
}

static bool start_ends(struct linked *self, const struct user_frames *users, uint64_t seed,
                       struct error *error)
{
    const struct plan *plan = self->plan;
    struct testbed *testbed = &self->testbed;
    struct link_ue_config ue = {
        .settings = plan->settings, .every = plan->forecast.every, .repeat = plan->repeat};
    const struct reporter_config reporting = {plan->forecast, plan->interval,
                                              .slot_count = plan->slot_count};
    struct network_config network = plan->network;

    network.seed = seed;
    testbed_init(
        testbed, plan->group_size, &network,
        &(struct testbed_hooks){self, on_ue_beam, on_bs_beam, .find_age_of_use = find_age_of_use});
    testbed->covariance = plan->settings.covariance;
    testbed->wants_quality = plan->has_sum_rate;

    bool is_started = testbed_start_bs(testbed);
    for (size_t i = 0; is_started && i < plan->group_size; i++) {
        ue.key = testbed->keys[i];
        is_started = testbed_start_ue(testbed, i, ue) &&
                     timeline_open(&self->users[i].timeline, users[i].input->shape,
                                   most_forecasts(&plan->settings)) &&
                     reporter_open(&self->users[i].reporter, &reporting, users[i].input,
                                   users[i].name, testbed->users[i].ue, error);
    }
    return is_started || fail(error, "out of memory");
}

struct feedback *feedback_open_link(const struct plan *plan, const struct user_frames *users,
                                    uint64_t seed, struct error *error)
{
    struct linked *self =
        calloc(1, sizeof *self + shape_bytes(shape_of(&plan->settings)) * plan->group_size);

    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    self->base = (struct feedback){step, finish};
    self->plan = plan;
    if (start_ends(self, users, seed, error) && connect_users(&self->testbed, error)) {
        self->began = self->testbed.now;
        return &self->base;
    }
    destroy(self);
    return NULL;
}
