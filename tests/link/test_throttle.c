/* A UE on an uplink that is too thin for its reports. */
#include "fixture.h"

#define DELAY (5 * MILLISECOND)

static struct fixture *start(struct impairment both_ways)
{
    struct fixture *fixture = fixture_create(both_ways, 1);

    fixture_start(fixture, 0, fixture_config(fixture, 0));
    fixture_play(fixture, SECOND);
    return fixture;
}

static struct impairment *uplink_of(struct fixture *fixture)
{
    return &fixture->testbed.network.config.impairments[UPLINK];
}

/* Plays for ten seconds with no long queue, and returns the beams. */
static uint64_t play_fresh(struct fixture *fixture)
{
    const uint64_t before = fixture->users[0].beam_count;

    for (size_t i = 0; i < 100; i++) {
        fixture_play(fixture, 100 * MILLISECOND);
        assert_in_range(ue_counts(fixture, 0)->round_trip, 0, 2 * DELAY + 50 * MILLISECOND);
    }
    return fixture->users[0].beam_count - before;
}

TEST(repeats_go_first_then_reports_and_all_come_back_with_the_rate)
{
    struct fixture *fixture = start((struct impairment){DELAY});

    uplink_of(fixture)->rate = 150e3;
    fixture_play(fixture, 2 * SECOND);
    assert_in_range(play_fresh(fixture), 1950, 2010);
    assert_between(ue_counts(fixture, 0)->capacity, 135e3, 165e3);

    uplink_of(fixture)->rate = 44e3; /* room for 95 reports a second */
    fixture_play(fixture, 2 * SECOND);
    assert_in_range(play_fresh(fixture), 800, 960);

    uplink_of(fixture)->rate = 0;
    fixture_play(fixture, 12 * SECOND);
    assert_true(ue_counts(fixture, 0)->capacity == 0);
    assert_int_equal(play_fresh(fixture), 2000);
    assert_int_equal(ue_counts(fixture, 0)->fresh_starts, 1);
    fixture_destroy(fixture);
}

TEST(a_start_overflows_no_thin_uplink_and_loses_no_frame_to_a_lossy_one)
{
    struct fixture *fixture = start((struct impairment){DELAY, .rate = 60e3});

    assert_int_equal(fixture->testbed.network.counts[UPLINK].overflowed, 0);
    assert_true(ue_counts(fixture, 0)->capacity > 0);
    fixture_destroy(fixture);

    for (uint64_t seed = 1; seed <= 20; seed++) {
        fixture = fixture_create((struct impairment){DELAY, .loss = 0.05}, seed);
        fixture_start(fixture, 0, fixture_config(fixture, 0));
        fixture_play(fixture, 250 * MILLISECOND);
        fixture_finish(fixture, 0);
        assert_int_equal(fixture->users[0].beam_count, ue_counts(fixture, 0)->reports);
        fixture_destroy(fixture);
    }
}

TEST(loss_jitter_and_a_longer_path_slow_no_ue_down)
{
    struct fixture *fixture = start((struct impairment){DELAY, 3 * MILLISECOND, .loss = 0.3});

    for (size_t i = 0; i < 300; i++) {
        fixture_play(fixture, 100 * MILLISECOND);
        assert_true(ue_counts(fixture, 0)->capacity == 0);
    }
    *uplink_of(fixture) = (struct impairment){100 * MILLISECOND};
    fixture_play(fixture, 30 * SECOND);
    assert_true(ue_counts(fixture, 0)->capacity == 0);
    assert_in_range(ue_counts(fixture, 0)->thinned, 0, 100);
    fixture_destroy(fixture);
}

TEST(a_short_stall_is_no_thin_uplink_however_fast_the_frames_come)
{
    struct fixture *fixture = start((struct impairment){0});

    fixture->interval = 100 * MICROSECOND;
    uplink_of(fixture)->rate = 6e6;
    fixture_play(fixture, 40 * MILLISECOND);
    assert_true(ue_counts(fixture, 0)->round_trip > 6 * MILLISECOND);
    assert_true(ue_counts(fixture, 0)->capacity == 0);
    fixture_destroy(fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeats_go_first_then_reports_and_all_come_back_with_the_rate),
        cmocka_unit_test(a_start_overflows_no_thin_uplink_and_loses_no_frame_to_a_lossy_one),
        cmocka_unit_test(loss_jitter_and_a_longer_path_slow_no_ue_down),
        cmocka_unit_test(a_short_stall_is_no_thin_uplink_however_fast_the_frames_come),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
