/* Feedback through the whole link, in simulated time. */
#include <stdlib.h>
#include <string.h>

#include "eval/feedback.h"
#include "eval/testbed.h"
#include "reporting/reporter.h"

#define CONNECT_LIMIT (600 * SECOND)

struct linked {
    struct feedback base;
    const struct plan *plan;
    struct testbed testbed;
    uint64_t frame_count, beam_count;
    struct reporter reporters[TESTBED_MAX_USERS];
    struct delivery deliveries[TESTBED_MAX_USERS];
    ntcq_complex beams[]; /* for each user, its fresh one and the one in force */
};

static const ntcq_complex *keep(struct linked *self, size_t place, const ntcq_complex *beam)
{
    const struct frame_shape shape = shape_of(&self->plan->settings);

    return memcpy(self->beams + place * shape_weights(shape), beam, shape_bytes(shape));
}

static void on_ue_beam(void *context, size_t user, uint64_t frame, const ntcq_complex *beam)
{
    struct linked *self = context;

    if (frame + 1 == self->frame_count)
        self->deliveries[user].fresh = keep(self, 2 * user, beam);
}

static void on_bs_beam(void *context, const struct link_beam *beam)
{
    struct linked *self = context;
    const size_t user = beam->run->ue;

    self->beam_count++;
    keep(self, 2 * user + 1, beam->weights);
    self->deliveries[user].frames_through = beam->frame + 1;
}

static void note_run(void *context, const struct link_run *run)
{
    ((struct linked *)context)->deliveries[run->ue].heard_through = run->heard_through;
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

    (void)error;
    if (self->frame_count > 0)
        testbed_run_until(testbed, testbed->now + self->plan->interval);
    self->frame_count++;
    for (size_t i = 0; i < testbed->user_count; i++) {
        struct reporter *reporter = &self->reporters[i];

        self->deliveries[i].fresh = NULL;
        reporter_encode(reporter, self->frame_count - 1, testbed->now);
        reporter_send(reporter, testbed->now);
        self->deliveries[i].target = reporter->forecast.target;
        self->deliveries[i].ahead = reporter->forecast.ahead;
    }
    testbed_run_until(testbed, testbed->now);
    link_bs_each_run(testbed->bs, note_run, self);
    memcpy(deliveries, self->deliveries, testbed->user_count * sizeof *deliveries);
    return true;
}

static void destroy(struct linked *self)
{
    for (size_t i = 0; i < self->plan->user_count; i++)
        reporter_close(&self->reporters[i]);
    testbed_free(&self->testbed);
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

static bool start_ends(struct linked *self, const struct trace *traces, struct error *error)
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
        self->deliveries[i].in_force =
            self->beams + (2 * i + 1) * shape_weights(shape_of(&plan->settings));
        ue.key = testbed->keys[i];
        is_started = testbed_start_ue(testbed, i, ue) &&
                     reporter_open(&self->reporters[i], &reporting, &traces[i].input,
                                   testbed->users[i].ue, error);
    }
    return is_started || fail(error, "out of memory");
}

struct feedback *feedback_open_link(const struct plan *plan, const struct trace *traces,
                                    struct error *error)
{
    struct linked *self =
        calloc(1, sizeof *self + shape_bytes(shape_of(&plan->settings)) * 2 * plan->user_count);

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
