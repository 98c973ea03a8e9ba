/* Drives and watches the simulated link for its tests. */
#include "fixture.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A frame has several if the UE restarted, or had to code it again. */
struct own_beam {
    struct own_beam *other;
    unsigned life;
    size_t size;
    uint8_t weights[];
};

static void on_ue_beam(void *context, size_t index, uint64_t frame, struct forecasts beams)
{
    struct watched_user *user = &((struct fixture *)context)->users[index];
    size_t size = beams.count * shape_bytes(user->shape);
    struct own_beam *beam = frame < MAX_FRAMES ? malloc(sizeof *beam + size) : NULL;

    if (!beam)
        abort();
    *beam = (struct own_beam){user->own_beams[frame], user->life, size};
    memcpy(beam->weights, beams.beams, size);
    user->own_beams[frame] = beam;
}

/* The strengths must be this very beam's, whatever state it was decoded in. */
static void check_strengths(const struct link_beam *beam)
{
    const struct frame_shape shape = shape_of(&beam->run->settings);
    double sum = 0;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        const ntcq_complex *weights = beam->forecasts.beams +
                                      (beam->forecasts.count - 1) * shape_weights(shape) +
                                      layer * shape.antenna_count;

        assert_int_equal(beam->run->strengths[layer] > 0,
                         channel_energy(weights, shape.antenna_count) > 0);
        sum += beam->run->strengths[layer];
    }
    assert_between(sum, 0.9999, 1.0001);
}

/* Any that the frame's number gives. */
static int64_t radio_time_of(uint64_t frame)
{
    return (int64_t)(frame * UINT64_C(0x9E3779B97F4A7C15));
}

static void check_times(const struct link_beam *beam)
{
    assert_true(!beam->report->has_time_ns ||
                beam->report->time_ns == radio_time_of(beam->report->frame));
    assert_true(beam->forecasts.count == 1 ||
                (beam->forecasts.ahead == (double)(beam->report->frame % 9) &&
                 beam->forecasts.span == beam->forecasts.count));
}

static void on_bs_beam(void *context, const struct link_beam *beam)
{
    struct fixture *fixture = context;
    struct watched_user *user = &fixture->users[beam->run->ue];
    size_t size = beam->forecasts.count * shape_bytes(shape_of(&beam->run->settings));
    const struct own_beam *own = user->own_beams[beam->report->frame % MAX_FRAMES];
    const bool is_same_run = beam->run->serial == user->serial;

    while (own && (own->size != size || memcmp(own->weights, beam->forecasts.beams, size) != 0 ||
                   (is_same_run && own->life != user->life_put_out)))
        own = own->other;
    if (!own) {
        fail_msg("frame %" PRIu64 " got a beam that is not the UE's", beam->report->frame);
        return;
    }
    assert_true(!is_same_run || beam->report->frame >= user->next_frame);
    check_strengths(beam);
    check_times(beam);

    user->life_put_out = own->life;
    user->unbroken_frames += beam->report->frame == user->unbroken_frames;
    user->serial = beam->run->serial;
    user->next_frame = beam->report->frame + 1;
    user->beam_count++;
    fixture->beams_by_states[receiver_state_count(&beam->run->settings)]++;
    fixture->layered_beams += beam->run->settings.layer_count > 1;
    fixture->forecast_beams += beam->forecasts.count > 1;
    fixture->rebudgeted_beams += mode_of(&beam->run->settings)->budget_range &&
                                 beam->bit_count != budget_of(&beam->run->settings);
    user->last_beam_at = fixture->testbed.now;
    user->counts = beam->run->counts;
    memcpy(user->in_force, beam->forecasts.beams,
           beam->run->settings.antenna_count * sizeof *user->in_force);
}

static void on_event(void *context, const struct link_event *event)
{
    struct watched_user *user = &((struct fixture *)context)->users[event->ue];

    user->events[event->type]++;
    if (event->type == LINK_EVENT_STARTED && event->run->counts.beams == 0)
        user->serial = 0; /* a restarted base station counts its runs from 1 again */
}

static void on_send(void *context, size_t index, enum direction direction, const uint8_t *bytes,
                    size_t size)
{
    struct watched_user *user = &((struct fixture *)context)->users[index];

    assert_in_range(size, 1, LINK_MAX_DATAGRAM);
    if (user->sent[direction] < CAPTURED) {
        struct buffer *captured = &user->capture[direction][user->sent[direction]];

        captured->size = size;
        memcpy(captured->bytes, bytes, size);
    }
    user->sent[direction]++;
}

static bool has_room(void *context)
{
    struct fixture *fixture = context;

    return fixture->refusal_share == 0 ||
           random_uniform(&fixture->random) >= fixture->refusal_share;
}

struct fixture *fixture_create(struct impairment both_ways, uint64_t seed)
{
    struct fixture *fixture = calloc(1, sizeof *fixture);

    if (!fixture)
        abort();
    fixture->interval = 5 * MILLISECOND;
    fixture->random = random_seeded(seed, UINT64_MAX);
    testbed_init(
        &fixture->testbed, TESTBED_USERS, &(struct network_config){{both_ways, both_ways}, seed},
        &(struct testbed_hooks){fixture, on_ue_beam, on_bs_beam, on_event, on_send, has_room});
    assert_true(testbed_start_bs(&fixture->testbed));
    return fixture;
}

void fixture_destroy(struct fixture *fixture)
{
    for (size_t user = 0; user < TESTBED_USERS; user++) {
        for (size_t frame = 0; frame < MAX_FRAMES; frame++) {
            for (struct own_beam *beam = fixture->users[user].own_beams[frame], *other; beam;
                 beam = other) {
                other = beam->other;
                free(beam);
            }
        }
    }
    testbed_free(&fixture->testbed);
    free(fixture);
}

static int64_t serve_jobs(void *context, bool is_stopping)
{
    struct fixture *fixture = context;

    return slow_cpu_serve(&fixture->cpu, &fixture->testbed, is_stopping);
}

void fixture_slow_down(struct fixture *fixture, size_t thread_count, int64_t weight_cost)
{
    testbed_stop_bs(&fixture->testbed);
    fixture->cpu = (struct slow_cpu){thread_count, weight_cost};
    fixture->testbed.hooks.serve_jobs = serve_jobs;
    assert_true(testbed_start_bs(&fixture->testbed));
}

struct link_ue_config fixture_config(const struct fixture *fixture, size_t user)
{
    struct link_ue_config config = {
        .key = fixture->testbed.keys[user], .settings = differential_settings(64), .repeat = 3};

    config.settings.bits = 1;
    return config;
}

void fixture_start(struct fixture *fixture, size_t user, struct link_ue_config config)
{
    fixture->users[user].life++;
    fixture->users[user].settings = config.settings;
    fixture->users[user].shape = shape_of(&config.settings);
    channel_init(&fixture->users[user].channel, config.settings.antenna_count, 0.9881,
                 random_bits(&fixture->random));
    assert_true(testbed_start_ue(&fixture->testbed, user, config));
}

/* Now and then the channel loses some of its layers for a frame. */
static void vary_rank(struct fixture *fixture, struct frame_shape shape)
{
    if (shape.layer_count == 1 || random_below(&fixture->random, 8) != 0)
        return;

    const size_t rank = 1 + random_below(&fixture->random, shape.layer_count - 1);
    for (size_t i = 0; i < shape_weights(shape); i++)
        if (i / shape.antenna_count % shape.layer_count >= rank)
            fixture->estimate[i] = 0;
}

static void vary_budget(struct fixture *fixture, const struct watched_user *user,
                        struct link_ue *ue)
{
    const struct budget_range range = link_budget_range(&user->settings);

    if (user->rebudget_share > 0 && range.most > 0 &&
        random_uniform(&fixture->random) < user->rebudget_share)
        assert_true(link_ue_set_budget(
            ue, (unsigned)(range.least +
                           random_below(&fixture->random, range.most - range.least + 1))));
}

static void submit(struct fixture *fixture, const struct watched_user *user, struct link_ue *ue)
{
    const unsigned most = most_forecasts(&user->settings);
    const uint64_t frame = link_ue_counts(ue)->frames;
    struct link_estimate estimate = {unpredicted(fixture->estimate), fixture->interval,
                                     user->is_timed, radio_time_of(frame)};

    if (most > 1) {
        const unsigned count = 1 + (unsigned)random_below(&fixture->random, most);

        estimate.targets = (struct forecasts){fixture->estimate, count, (double)(frame % 9), count};
    }
    vary_budget(fixture, user, ue);
    link_ue_encode(ue, &estimate, fixture->testbed.now);
    link_ue_send(ue, fixture->testbed.now);
}

static void play_frame(struct fixture *fixture, size_t index)
{
    struct watched_user *user = &fixture->users[index];
    struct link_ue *ue = fixture->testbed.users[index].ue;

    if (!ue || !link_ue_is_ready(ue))
        return;
    const ntcq_complex *frame = channel_next(&user->channel);
    bool is_skipped = random_uniform(&fixture->random) < user->skip_share;

    for (size_t i = 0; i < most_forecasts(&user->settings) * shape_weights(user->shape);
         i++) /* each one is shifted */
        fixture->estimate[i] =
            is_skipped ? 0 : frame[(i + i / user->shape.antenna_count) % user->shape.antenna_count];
    vary_rank(fixture, user->shape);
    submit(fixture, user, ue);
    user->gain_sum += channel_gain(frame, user->in_force, user->shape.antenna_count);
    user->gain_count++;
}

void fixture_play(struct fixture *fixture, int64_t duration)
{
    for (; duration > 0; duration -= fixture->interval) {
        for (size_t user = 0; user < TESTBED_USERS; user++)
            play_frame(fixture, user);
        testbed_run_until(&fixture->testbed, fixture->testbed.now + fixture->interval);
    }
}

int64_t fixture_await_beam(struct fixture *fixture, size_t user)
{
    const int64_t began = fixture->testbed.now;
    const uint64_t before = fixture->users[user].beam_count;

    while (fixture->users[user].beam_count == before) {
        assert_true(fixture->testbed.now < began + 60 * SECOND);
        fixture_play(fixture, fixture->interval);
    }
    return fixture->users[user].last_beam_at - began;
}

void fixture_finish(struct fixture *fixture, size_t user)
{
    struct testbed *testbed = &fixture->testbed;
    const int64_t began = testbed->now;

    link_ue_finish(testbed->users[user].ue);
    while (link_ue_phase(testbed->users[user].ue) != LINK_UE_DONE) {
        assert_true(testbed->now < began + 600 * SECOND);
        testbed_run_until(testbed, testbed->now + 10 * MILLISECOND);
    }
}
