/* The lead and the UE's live power share, against what the simulated base station really held. */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "reporting/live_share.h"
#include "reporting/reporter.h"
#include "sim/channel.h"
#include "testbed/testbed.h"

#define ANTENNAS 8
#define PACE     (5 * MILLISECOND)
#define ETA      0.9 /* so that each frame of delay costs about a sixth of the share */

struct scenario {
    struct impairment up, down;
    enum ntcq_mode mode;
    unsigned repeat, every;
    int64_t radio_delay;
    int64_t handling;
    bool is_auto, measures_pace;
};

struct rig {
    struct scenario scenario;
    struct testbed testbed;
    struct channel channel;
    struct frame frame;
    struct reporter reporter;
    struct live_share *live_share;

    /* At the base station. */
    const struct link_run *run;
    ntcq_complex beam[ANTENNAS];
    double share_sum;
    uint64_t share_count;
};

static void on_bs_beam(void *context, const struct link_beam *beam)
{
    struct rig *rig = context;

    rig->run = beam->run;
    memcpy(rig->beam, beam->forecasts.beams, sizeof rig->beam);
}

static struct rig *rig_create(struct scenario scenario)
{
    struct rig *rig = test_calloc(1, sizeof *rig);
    struct testbed *testbed = &rig->testbed;
    struct link_ue_config ue = {.settings = ntcq_default_settings(ANTENNAS),
                                .every = scenario.every ? scenario.every : 1,
                                .repeat = scenario.repeat,
                                .tells_round_trip = true};
    const struct reporter_config reporting = {
        {{scenario.is_auto ? LEAD_AUTO : LEAD_OFF}, ue.every},
        scenario.measures_pace ? NEVER : PACE,
        .radio_delay = scenario.radio_delay,
    };

    rig->scenario = scenario;
    channel_init(&rig->channel, ANTENNAS, ETA, 1);
    rig->frame = (struct frame){.subcarrier_count = 1,
                                .rx_count = 1,
                                .group = 1,
                                .shape = {1, ANTENNAS, 1},
                                .vectors = rig->channel.frame,
                                .layers = rig->channel.frame};
    testbed_init(testbed, 1, &(struct network_config){{scenario.up, scenario.down}, 1},
                 &(struct testbed_hooks){rig, .on_bs_beam = on_bs_beam});
    ue.key = testbed->keys[0];
    ue.settings.mode = scenario.mode;
    assert_true(testbed_start_bs(testbed) && testbed_start_ue(testbed, 0, ue));
    assert_true(reporter_open(&rig->reporter, &reporting, &rig->frame, "", testbed->users[0].ue,
                              &(struct error){0}));
    rig->live_share = live_share_create(&rig->frame, testbed->users[0].ue, 1);
    assert_non_null(rig->live_share);
    while (!link_ue_is_ready(testbed->users[0].ue))
        testbed_run_until(testbed, testbed->now + PACE);
    return rig;
}

static void rig_destroy(struct rig *rig)
{
    live_share_destroy(rig->live_share);
    reporter_close(&rig->reporter);
    testbed_free(&rig->testbed);
    test_free(rig);
}

static const struct link_ue_counts *counts_of(const struct rig *rig)
{
    return link_ue_counts(rig->testbed.users[0].ue);
}

/* Takes a frame now, and waits for `pause` in all. The radio's delay must be shorter than that. */
static void play_frame(struct rig *rig, int64_t pause)
{
    struct testbed *testbed = &rig->testbed;
    const int64_t began = testbed->now;

    reporter_note_arrival(&rig->reporter, began);
    reporter_encode(&rig->reporter, began);
    testbed->now += rig->scenario.handling; /* in which the UE hears nothing */
    reporter_send(&rig->reporter, testbed->now);
    live_share_keep(rig->live_share, began);
    rig->frame.number++;

    channel_next(&rig->channel);
    testbed_run_until(testbed, later(began + pause - rig->scenario.radio_delay, testbed->now));
    rig->share_sum += channel_gain(rig->channel.frame, rig->beam, ANTENNAS);
    rig->share_count += rig->run != NULL;
    testbed_run_until(testbed, later(began + pause, testbed->now));
    live_share_settle(rig->live_share, reporter_radio_delay(&rig->reporter), testbed->now);
}

static void play(struct rig *rig, int64_t duration)
{
    for (; duration > 0; duration -= PACE)
        play_frame(rig, PACE);
}

static void set_delay(struct rig *rig, int64_t delay)
{
    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++)
        rig->testbed.network.config.impairments[direction].delay = delay;
}

/* Plays for 2 s, in which the lead must stay near this, and change only now and then. */
static void check_lead(struct rig *rig, double expected, double tolerance)
{
    unsigned change_count = 0;

    for (unsigned i = 0; i < 400; i++) {
        const double before = counts_of(rig)->ahead;

        play_frame(rig, PACE);
        assert_between(counts_of(rig)->ahead, expected - tolerance, expected + tolerance);
        change_count += counts_of(rig)->ahead != before;
    }
    assert_in_range(change_count, 0, 20);
    assert_between(rig->run->ahead, expected - tolerance, expected + tolerance);
}

TEST(auto_follows_a_delay_that_changes_through_loss_and_jitter)
{
    static const int64_t delays_ms[] = {10, 40, 3};
    const struct impairment way = {10 * MILLISECOND, .jitter = MILLISECOND, .loss = 0.3};
    struct rig *rig = rig_create((struct scenario){way, way, .repeat = 3, .is_auto = true});

    for (size_t i = 0; i < COUNT_OF(delays_ms); i++) {
        set_delay(rig, delays_ms[i] * MILLISECOND);
        play(rig, 2 * SECOND);
        check_lead(rig, (double)delays_ms[i] / 5 + 0.5, 0.12);
    }
    rig_destroy(rig);
}

TEST(auto_adds_the_handling_the_radio_and_half_the_time_between_reports)
{
    const struct impairment way = {11 * MILLISECOND};
    struct rig *rig = rig_create((struct scenario){way, way, .every = 4, .is_auto = true,
                                                   .radio_delay = 2 * MILLISECOND,
                                                   .handling = 1500 * MICROSECOND});

    play(rig, 3 * SECOND);
    check_lead(rig, (11 + 2 + 1.5) / 5 + 4 / 2.0, 0.06);
    rig_destroy(rig);
}

TEST(auto_measures_the_pace_and_keeps_it_through_a_pause)
{
    const struct impairment way = {10 * MILLISECOND};
    struct rig *rig =
        rig_create((struct scenario){way, way, .is_auto = true, .measures_pace = true});

    play(rig, 100 * MILLISECOND);
    assert_true(counts_of(rig)->ahead == 0); /* as the pace is not known yet */
    play(rig, 200 * MILLISECOND);
    check_lead(rig, 2.5, 0.001);
    play_frame(rig, 3 * SECOND);
    check_lead(rig, 2.5, 0.001);
    for (unsigned i = 0; i < 800; i++)
        play_frame(rig, 2 * MILLISECOND);
    assert_between(counts_of(rig)->ahead, 5.45, 5.55);
    rig_destroy(rig);
}

TEST(the_pace_is_right_for_frames_in_bursts_with_gaps_and_after_a_backlog)
{
    static const uint64_t burst_lengths[] = {1, 3, 8, 64};

    for (size_t i = 0; i < COUNT_OF(burst_lengths); i++) {
        const uint64_t length = burst_lengths[i];
        struct random random = random_seeded(1, i);
        struct pace_meter meter = {0};

        for (uint64_t frame = 0; frame < 2000; frame++) {
            const uint64_t place = frame % length;
            const int64_t due = (int64_t)(frame - place) * PACE + (int64_t)place * 20 * MICROSECOND;
            const int64_t now = later(due, 100 * PACE) + (int64_t)(random_bits(&random) % 10000);

            if (random_uniform(&random) > 0.1)
                pace_meter_note(&meter, frame, now);
            if (frame >= 100 + 4 * (length + 12))
                assert_between((double)pace_meter_read(&meter), 0.87 * PACE, 1.15 * PACE);
        }
        assert_between((double)pace_meter_read(&meter), 0.99 * PACE, 1.01 * PACE);
    }
}

static double error_of_share(const struct rig *rig)
{
    const struct link_share *share = &counts_of(rig)->share;

    assert_in_range(share->frame_count, rig->share_count - 40, rig->share_count);
    return share->sum / (double)share->frame_count - rig->share_sum / (double)rig->share_count;
}

TEST(the_live_share_is_that_of_the_beams_that_the_base_station_held)
{
    const int64_t ms = MILLISECOND;
    const struct impairment clean = {10 * ms};
    const struct impairment lossy = {10 * ms, .loss = 0.1};
    const struct {
        struct scenario scenario;
        double most_error; /* which is upward: the UE cannot see a loss that a repeat has filled */
        double doubt;      /* downward: a run of lost acknowledgements looks like an outage */
    } cases[] = {
        {{clean, clean}, 0.002},
        {{{11 * ms}, {11 * ms}}, 0.002},
        {{{100 * ms}, {100 * ms}}, 0.002},
        {{clean, clean, .radio_delay = 2 * ms}, 0.002},
        {{clean, clean, .handling = ms}, 0.002},
        {{clean, clean, .every = 5}, 0.002},
        {{clean, {10 * ms, .loss = 0.3}}, 0.002, 0.004},
        {{lossy, lossy, NTCQ_MODE_ADAPTIVE, .repeat = 0}, 0.002},
        {{lossy, lossy, NTCQ_MODE_ADAPTIVE, .repeat = 3}, 0.015},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = rig_create(cases[i].scenario);

        play(rig, 8 * SECOND);
        assert_between(error_of_share(rig), -0.002 - cases[i].doubt, cases[i].most_error);
        rig_destroy(rig);
    }
}

TEST(the_live_share_falls_in_an_outage_and_the_base_station_learns_of_it)
{
    const struct impairment way = {MILLISECOND, .outages = {1, {{3 * SECOND, 2 * SECOND}}}};

    for (enum ntcq_mode mode = 0; mode <= NTCQ_MODE_ADAPTIVE; mode++) {
        struct rig *rig = rig_create((struct scenario){way, way, mode, .repeat = 3});

        play(rig, 2900 * MILLISECOND);
        assert_between(counts_of(rig)->share.recent, 0.6, 0.85);
        assert_between(rig->run->share.recent, 0.6, 0.85);
        play(rig, 2 * SECOND);
        assert_between(counts_of(rig)->share.recent, 0.05, 0.2); /* any beam gets an eighth */
        play(rig, 3 * SECOND);
        assert_between(counts_of(rig)->share.recent, 0.6, 0.85);
        assert_between(error_of_share(rig), -0.004, 0.004);

        link_ue_abort(rig->testbed.users[0].ue, rig->testbed.now);
        testbed_run_until(&rig->testbed, rig->testbed.now + PACE);
        assert_int_equal(rig->run->share.frame_count, counts_of(rig)->share.frame_count);
        assert_true(rig->run->share.sum == counts_of(rig)->share.sum);
        assert_true(isnan(rig->run->ahead));
        rig_destroy(rig);
    }
}

TEST(a_round_trip_longer_than_the_reports_are_kept_leaves_the_share_unknown)
{
    const struct impairment way = {400 * MILLISECOND};
    struct rig *rig = rig_create((struct scenario){way, way});

    play(rig, 4 * SECOND);
    assert_in_range(rig->share_count, 700, 800);
    assert_int_equal(counts_of(rig)->share.frame_count, 0);
    rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(auto_follows_a_delay_that_changes_through_loss_and_jitter),
        cmocka_unit_test(auto_adds_the_handling_the_radio_and_half_the_time_between_reports),
        cmocka_unit_test(auto_measures_the_pace_and_keeps_it_through_a_pause),
        cmocka_unit_test(the_pace_is_right_for_frames_in_bursts_with_gaps_and_after_a_backlog),
        cmocka_unit_test(the_live_share_is_that_of_the_beams_that_the_base_station_held),
        cmocka_unit_test(the_live_share_falls_in_an_outage_and_the_base_station_learns_of_it),
        cmocka_unit_test(a_round_trip_longer_than_the_reports_are_kept_leaves_the_share_unknown),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
