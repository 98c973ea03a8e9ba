/* Feedback through the whole link, in simulated time. */
#include <stdlib.h>
#include <string.h>

#include "eval/feedback.h"
#include "eval/testbed.h"
#include "reporting/reporter.h"

#define CONNECT_LIMIT (600 * SECOND)

struct linked_user {
    struct reporter reporter;
    struct timeline timeline;
    struct delivery delivery;
};

struct linked {
    struct feedback base;
    const struct plan *plan;
    struct testbed testbed;
    uint64_t frame_count, beam_count;
    bool lacks_memory;
    struct linked_user users[TESTBED_MAX_USERS];
    ntcq_complex fresh_beams[]; /* one for each user */
};

static void on_ue_beam(void *context, size_t user, uint64_t frame, const ntcq_complex *beam)
{
    struct linked *self = context;
    const struct frame_shape shape = shape_of(&self->plan->settings);

    if (frame + 1 == self->frame_count)
        self->users[user].delivery.fresh =
            memcpy(self->fresh_beams + user * shape_weights(shape), beam, shape_bytes(shape));
}

static void on_bs_beam(void *context, const struct link_beam *beam)
{
    struct linked *self = context;

    self->beam_count++;
    self->lacks_memory |= !timeline_add(&self->users[beam->run->ue].timeline, beam->frame,
                                        self->testbed.now, beam->weights);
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

/* Outages count from the first frame, so they are held off until the UEs have connected. */
static bool connect_users(struct testbed *testbed, struct error *error)
{
    struct impairment *impairments = testbed->network.config.impairments;
    struct outages planned[DIRECTION_COUNT];

    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        planned[direction] = impairments[direction].outages;
        impairments[direction].outages.count = 0;
    }
    if (!outlast(testbed, LINK_UE_CONNECTING))
        return fail(error,
                    "no handshake got through in %.0f simulated seconds: "
                    "this network loses all, or nearly all",
                    in_seconds(CONNECT_LIMIT));

    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        for (size_t i = 0; i < planned[direction].count; i++)
            planned[direction].spans[i].start += testbed->now;
        impairments[direction].outages = planned[direction];
    }
    return true;
}

static bool send(struct feedback *base, struct delivery *deliveries, struct error *error)
{
    struct linked *self = (struct linked *)base;
    struct testbed *testbed = &self->testbed;

    if (self->frame_count > 0)
        testbed_run_until(testbed, testbed->now + self->plan->interval);
    self->frame_count++;
    for (size_t i = 0; i < testbed->user_count; i++) {
        struct linked_user *user = &self->users[i];

        user->delivery.fresh = NULL;
        reporter_encode(&user->reporter, testbed->now);
        reporter_send(&user->reporter, testbed->now);
        user->delivery.forecast = user->reporter.forecaster.last;
    }
    testbed_run_until(testbed, testbed->now);
    link_bs_each_run(testbed->bs, note_run, self);
    for (size_t i = 0; i < testbed->user_count; i++) {
        const struct timeline_entry *entry = timeline_at(&self->users[i].timeline, testbed->now);

        deliveries[i] = self->users[i].delivery;
        deliveries[i].in_force = entry->beams;
        deliveries[i].frames_through = entry->frames_through;
    }
    return !self->lacks_memory || fail(error, "out of memory");
}

static void destroy(struct linked *self)
{
    testbed_free(&self->testbed);
    for (size_t i = 0; i < self->plan->user_count; i++) {
        reporter_close(&self->users[i].reporter);
        timeline_close(&self->users[i].timeline);
    }
    free(self);
}

static struct feedback_counts finish(struct feedback *base)
{
    struct linked *self = (struct linked *)base;
    struct testbed *testbed = &self->testbed;
    struct feedback_counts counts = {0};

    testbed_run_until(testbed, testbed->now + self->plan->interval);
    for (size_t i = 0; i < testbed->user_count; i++)
        link_ue_finish(testbed->users[i].ue);
    outlast(testbed, LINK_UE_RUNNING);

    for (size_t i = 0; i < testbed->user_count; i++) {
        const struct link_ue_counts *own = link_ue_counts(testbed->users[i].ue);

        counts.reports += own->reports;
        counts.encodings += own->encodings;
        counts.bits += own->feedback_bits;
    }
    counts.beams = self->beam_count;
    counts.uplink_bytes = testbed->network.counts[UPLINK].bytes;
    counts.downlink_bytes = testbed->network.counts[DOWNLINK].bytes;
    destroy(self);
    return counts;
}

static bool start_ends(struct linked *self, struct trace *traces, struct error *error)
{
    const struct plan *plan = self->plan;
    struct testbed *testbed = &self->testbed;
    struct link_ue_config ue = {
        .settings = plan->settings, .every = plan->every, .repeat = plan->repeat};
    const struct reporter_config reporting = {plan->forecast, plan->interval, .is_sampled = true};

    testbed_init(testbed, plan->user_count, &plan->network,
                 &(struct testbed_hooks){self, on_ue_beam, on_bs_beam});
    testbed->covariance = plan->settings.covariance;

    bool is_started = testbed_start_bs(testbed);
    for (size_t i = 0; is_started && i < plan->user_count; i++) {
        struct source *input = &traces[i].input;

        ue.key = testbed->keys[i];
        is_started = testbed_start_ue(testbed, i, ue) &&
                     timeline_open(&self->users[i].timeline, input->frame.shape) &&
                     reporter_open(&self->users[i].reporter, &reporting, &input->frame, input->name,
                                   testbed->users[i].ue, error);
    }
    return is_started || fail(error, "out of memory");
}

struct feedback *feedback_open_link(const struct plan *plan, struct trace *traces,
                                    struct error *error)
{
    struct linked *self =
        calloc(1, sizeof *self + shape_bytes(shape_of(&plan->settings)) * plan->user_count);

    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    self->base = (struct feedback){send, finish};
    self->plan = plan;
    if (start_ends(self, traces, error) && connect_users(&self->testbed, error))
        return &self->base;
    destroy(self);
    return NULL;
}
