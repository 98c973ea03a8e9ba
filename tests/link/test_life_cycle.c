/* Restarts, outages, silence, moves and key changes, in simulated time. */
#include "fixture.h"

#define DELAY (10 * MILLISECOND)

/* Users 0 and 1 have been reporting for a second. */
static struct fixture *running_link(struct impairment impairment, uint64_t seed)
{
    struct fixture *fixture = fixture_create(impairment, seed);

    for (size_t user = 0; user < 2; user++) {
        fixture_start(fixture, user, fixture_config(fixture, user));
        fixture_await_beam(fixture, user);
    }
    fixture_play(fixture, SECOND);
    return fixture;
}

static void set_loss(struct fixture *fixture, double up, double down)
{
    fixture->testbed.network.config.impairments[UPLINK].loss = up;
    fixture->testbed.network.config.impairments[DOWNLINK].loss = down;
}

static void assert_user_lost_nothing(struct fixture *fixture, size_t user)
{
    fixture_finish(fixture, user);
    assert_int_equal(fixture->users[user].beam_count, ue_counts(fixture, user)->frames);
    assert_int_equal(ue_counts(fixture, user)->sessions, 1);
}

TEST(beams_flow_within_a_second_of_the_base_stations_return)
{
    static const int64_t absences[] = {0, 100 * MILLISECOND, 5 * SECOND};

    for (uint64_t seed = 0; seed < 30; seed++) {
        struct fixture *fixture = running_link((struct impairment){DELAY, .loss = 0.1}, seed);

        testbed_stop_bs(&fixture->testbed);
        fixture_play(fixture, absences[seed % COUNT_OF(absences)]);
        assert_true(testbed_start_bs(&fixture->testbed));
        assert_in_range(fixture_await_beam(fixture, 0), 0, SECOND);
        fixture_destroy(fixture);
    }
}

TEST(a_restarted_ue_takes_over_at_once_and_disturbs_no_other)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);

    testbed_stop_ue(&fixture->testbed, 0);
    fixture_play(fixture, 2 * DELAY);
    fixture_start(fixture, 0, fixture_config(fixture, 0));
    assert_in_range(fixture_await_beam(fixture, 0), 0, 4 * DELAY);
    assert_int_equal(fixture->users[0].next_frame, 1);
    assert_int_equal(fixture->users[0].events[LINK_EVENT_REPLACED], 1);
    assert_int_equal(fixture->users[0].events[LINK_EVENT_CONFLICT], 0);
    assert_user_lost_nothing(fixture, 1);
    fixture_destroy(fixture);
}

TEST(a_ue_whose_clock_was_set_back_gets_in)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
    struct link_ue_config config = fixture_config(fixture, 0);

    config.wall_offset = 3600 * SECOND;
    fixture_start(fixture, 0, config);
    fixture_play(fixture, DELAY); /* it dies with its offer pending */
    fixture_start(fixture, 0, fixture_config(fixture, 0));
    assert_in_range(fixture_await_beam(fixture, 0), 0, 6 * SECOND);
    fixture_destroy(fixture);
}

TEST(beams_flow_within_a_second_of_an_outages_end)
{
    static const int64_t outages[] = {200 * MILLISECOND, 5 * SECOND, 30 * SECOND};

    for (size_t i = 0; i < COUNT_OF(outages); i++) {
        struct fixture *fixture = running_link((struct impairment){DELAY}, 1);
        const uint64_t serial = fixture->users[0].serial;

        set_loss(fixture, 1, 1);
        fixture_play(fixture, outages[i]);
        set_loss(fixture, 0, 0);
        assert_in_range(fixture_await_beam(fixture, 0), 0, SECOND);
        assert_int_equal(fixture->users[0].serial, serial);
        assert_int_equal(fixture->users[0].events[LINK_EVENT_EXPIRED], outages[i] > 15 * SECOND);
        fixture_destroy(fixture);
    }
}

TEST(losing_only_the_acknowledgements_loses_no_beam)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);

    set_loss(fixture, 0, 1);
    fixture_play(fixture, 20 * SECOND);
    set_loss(fixture, 0, 0);
    fixture_finish(fixture, 0);
    assert_int_equal(fixture->users[0].beam_count, ue_counts(fixture, 0)->frames);
    fixture_destroy(fixture);
}

TEST(a_round_trip_of_two_seconds_is_measured_and_keeps_its_session)
{
    struct fixture *fixture = running_link((struct impairment){SECOND}, 1);

    fixture_play(fixture, 30 * SECOND);
    assert_between(in_seconds(ue_counts(fixture, 0)->round_trip), 1.999, 2.001);
    assert_user_lost_nothing(fixture, 1);

    fixture_play(fixture, SECOND);
    assert_true(testbed_start_bs(&fixture->testbed));
    /* The last acks arrive, the silence is judged, the handshake runs, and a report goes up. */
    assert_between(in_seconds(fixture_await_beam(fixture, 0)), 6, 6.5);
    fixture_destroy(fixture);
}

TEST(keepalives_hold_an_idle_session_and_silence_ends_it)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);
    struct testbed *testbed = &fixture->testbed;
    const uint64_t sent = fixture->users[1].sent[UPLINK];

    testbed_stop_ue(testbed, 0);
    testbed_run_until(testbed, testbed->now + 60 * SECOND);
    assert_int_equal(fixture->users[0].events[LINK_EVENT_EXPIRED], 1);
    assert_int_equal(fixture->users[1].events[LINK_EVENT_EXPIRED], 0);
    assert_in_range(fixture->users[1].sent[UPLINK] - sent, 59, 61);

    fixture_play(fixture, SECOND);
    assert_user_lost_nothing(fixture, 1);
    testbed_run_until(testbed, testbed->now + 60 * SECOND);
    assert_int_equal(link_bs_tick(testbed->bs, testbed->now), NEVER);
    fixture_destroy(fixture);
}

TEST(a_ue_may_change_its_address)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);

    fixture->testbed.users[0].address.bytes[1]++;
    fixture_play(fixture, SECOND);
    assert_int_equal(fixture->users[0].events[LINK_EVENT_MOVED], 1);
    assert_user_lost_nothing(fixture, 0);
    fixture_destroy(fixture);
}

TEST(a_removed_or_changed_key_ends_its_session_alone)
{
    for (size_t is_changed = 0; is_changed < 2; is_changed++) {
        struct fixture *fixture = running_link((struct impairment){DELAY}, 1);
        struct link_key keys[] = {{.id = 0, .secret = {99}}, fixture->testbed.keys[1]};
        const uint64_t beam_count = fixture->users[0].beam_count;

        assert_true(link_bs_set_keys(fixture->testbed.bs, keys + !is_changed, 1 + is_changed));
        fixture_play(fixture, 2 * SECOND);
        assert_int_equal(fixture->users[0].events[LINK_EVENT_REVOKED], 1);
        assert_int_equal(fixture->users[0].beam_count, beam_count);

        assert_true(link_bs_set_keys(fixture->testbed.bs, fixture->testbed.keys, TESTBED_USERS));
        assert_in_range(fixture_await_beam(fixture, 0), 0, SECOND);
        assert_user_lost_nothing(fixture, 1);
        fixture_destroy(fixture);
    }
}

TEST(of_two_ues_with_one_key_the_older_is_told_to_stop)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);
    struct testbed *testbed = &fixture->testbed;

    fixture_start(fixture, 2, fixture_config(fixture, 0));
    testbed_run_until(testbed, testbed->now + 2 * SECOND);
    assert_int_equal(link_ue_phase(testbed->users[0].ue), LINK_UE_REPLACED);
    assert_int_equal(link_ue_phase(testbed->users[2].ue), LINK_UE_RUNNING);
    assert_int_equal(fixture->users[0].events[LINK_EVENT_CONFLICT], 1);
    fixture_destroy(fixture);
}

TEST(a_ue_that_comes_back_does_not_evict_its_replacement)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);
    struct testbed *testbed = &fixture->testbed;
    struct link_ue *paused = testbed->users[0].ue;

    testbed->users[0].ue = NULL;
    testbed_run_until(testbed, testbed->now + 20 * SECOND);
    fixture_start(fixture, 2, fixture_config(fixture, 0));
    testbed_run_until(testbed, testbed->now + SECOND);
    testbed->users[0].ue = paused;
    testbed_run_until(testbed, testbed->now + 2 * SECOND);
    assert_int_equal(link_ue_phase(paused), LINK_UE_REFUSED);
    assert_int_equal(link_ue_phase(testbed->users[2].ue), LINK_UE_RUNNING);
    fixture_destroy(fixture);
}

/* Services restart a UE that was replaced or refused. Users 0 and 2 here have one key. */
TEST(two_services_with_one_key_do_not_take_turns)
{
    struct fixture *fixture = running_link((struct impairment){DELAY}, 1);
    struct testbed *testbed = &fixture->testbed;

    fixture_start(fixture, 2, fixture_config(fixture, 0));
    for (unsigned restart = 0; restart < 5; restart++) {
        testbed_run_until(testbed, testbed->now + 3 * SECOND);
        assert_int_equal(link_ue_phase(testbed->users[0].ue),
                         restart == 0 ? LINK_UE_REPLACED : LINK_UE_REFUSED);
        assert_int_equal(link_ue_phase(testbed->users[2].ue), LINK_UE_RUNNING);
        fixture_start(fixture, 0, fixture_config(fixture, 0));
    }

    testbed_stop_ue(testbed, 2);
    assert_in_range(fixture_await_beam(fixture, 0), 0, 2 * SECOND);
    fixture_destroy(fixture);
}

TEST(a_lossless_ue_sends_nothing_again_for_reordering_alone)
{
    struct fixture *fixture =
        fixture_create((struct impairment){DELAY, .jitter = 3 * MILLISECOND, .reorder = 0.2,
                                           .reorder_delay = 8 * MILLISECOND},
                       1);
    struct link_ue_config config = fixture_config(fixture, 0);

    config.is_lossless = true;
    config.repeat = 0;
    fixture->interval = 100 * MICROSECOND;
    fixture_start(fixture, 0, config);
    while (ue_counts(fixture, 0)->frames < 2000)
        fixture_play(fixture, fixture->interval);
    fixture_finish(fixture, 0);
    assert_int_equal(fixture->users[0].unbroken_frames, 2000);
    assert_in_range(fixture->users[0].counts.late_packets, 400, 2000);
    assert_in_range(fixture->users[0].sent[UPLINK], 2000, 2020);
    fixture_destroy(fixture);
}

TEST(an_ack_that_waited_out_a_pause_does_not_slow_recovery)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
    struct testbed *testbed = &fixture->testbed;
    const struct watched_user *user = &fixture->users[0];

    fixture_start(fixture, 0, fixture_config(fixture, 0));
    fixture_play(fixture, SECOND / 2);
    struct link_ue *paused = testbed->users[0].ue;
    testbed->users[0].ue = NULL;
    testbed_run_until(testbed, testbed->now + 20 * SECOND);

    const struct buffer *ack = &user->capture[DOWNLINK][user->sent[DOWNLINK] - 1];
    testbed->users[0].ue = paused;
    assert_true(link_ue_receive(paused, ack->bytes, ack->size, testbed->now));
    assert_in_range(fixture_await_beam(fixture, 0), 0, SECOND / 2);
    fixture_destroy(fixture);
}

TEST(the_last_report_is_resent_until_it_is_acknowledged)
{
    for (int64_t lost = 1; lost <= 256; lost *= 4) {
        struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
        struct link_ue_config config = fixture_config(fixture, 0);

        config.repeat = 0;
        fixture_start(fixture, 0, config);
        fixture_play(fixture, SECOND);
        set_loss(fixture, 1, 0);
        fixture_play(fixture, lost * fixture->interval);
        link_ue_finish(fixture->testbed.users[0].ue);
        fixture_play(fixture, 3 * SECOND);
        assert_int_equal(link_ue_phase(fixture->testbed.users[0].ue), LINK_UE_RUNNING);

        set_loss(fixture, 0, 0);
        fixture_finish(fixture, 0);
        assert_int_equal(fixture->users[0].next_frame, ue_counts(fixture, 0)->frames);
        assert_int_equal(fixture->users[0].events[LINK_EVENT_FINISHED], 1);
        fixture_destroy(fixture);
    }
}

static bool sheds(struct fixture *fixture, size_t user, size_t datagram)
{
    const struct buffer *sent = &fixture->users[user].capture[UPLINK][datagram];

    return link_bs_shed(fixture->testbed.bs, sent->bytes, sent->size);
}

TEST(only_reports_in_real_time_are_shed_unread_and_their_ues_slow_down)
{
    struct fixture *fixture = fixture_create((struct impairment){0}, 1);
    struct link_ue_config lossless = fixture_config(fixture, 1);

    lossless.is_lossless = true;
    fixture_slow_down(fixture, 1, MICROSECOND);
    fixture_start(fixture, 0, fixture_config(fixture, 0));
    fixture_start(fixture, 1, lossless);
    fixture_play(fixture, SECOND);
    assert_false(sheds(fixture, 0, 0)); /* the hello */
    assert_false(sheds(fixture, 1, 9));

    for (int i = 0; i < 10; i++) {
        assert_true(sheds(fixture, 0, 9));
        fixture_play(fixture, 100 * MILLISECOND);
    }
    assert_in_range(ue_counts(fixture, 0)->withheld, 5, 150);
    assert_int_equal(ue_counts(fixture, 1)->withheld, 0);
    fixture_play(fixture, 5 * SECOND);
    assert_int_equal(ue_counts(fixture, 0)->period, 0);
    fixture_destroy(fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(beams_flow_within_a_second_of_the_base_stations_return),
        cmocka_unit_test(a_restarted_ue_takes_over_at_once_and_disturbs_no_other),
        cmocka_unit_test(a_ue_whose_clock_was_set_back_gets_in),
        cmocka_unit_test(beams_flow_within_a_second_of_an_outages_end),
        cmocka_unit_test(losing_only_the_acknowledgements_loses_no_beam),
        cmocka_unit_test(a_round_trip_of_two_seconds_is_measured_and_keeps_its_session),
        cmocka_unit_test(keepalives_hold_an_idle_session_and_silence_ends_it),
        cmocka_unit_test(a_ue_may_change_its_address),
        cmocka_unit_test(a_removed_or_changed_key_ends_its_session_alone),
        cmocka_unit_test(of_two_ues_with_one_key_the_older_is_told_to_stop),
        cmocka_unit_test(a_ue_that_comes_back_does_not_evict_its_replacement),
        cmocka_unit_test(two_services_with_one_key_do_not_take_turns),
        cmocka_unit_test(a_lossless_ue_sends_nothing_again_for_reordering_alone),
        cmocka_unit_test(an_ack_that_waited_out_a_pause_does_not_slow_recovery),
        cmocka_unit_test(the_last_report_is_resent_until_it_is_acknowledged),
        cmocka_unit_test(only_reports_in_real_time_are_shed_unread_and_their_ues_slow_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
