/* The adaptive mode over the link: what loss costs, and that it does not cost what was learned. */
#include <math.h>

#include "fixture.h"

#define DELAY (10 * MILLISECOND)

static struct fixture *start(struct impairment impairment, unsigned antenna_count, unsigned repeat,
                             uint64_t seed)
{
    struct fixture *fixture = fixture_create(impairment, seed);
    struct link_ue_config config = fixture_config(fixture, 0);

    config.settings = ntcq_default_settings(antenna_count);
    config.settings.bits = 1;
    config.repeat = repeat;
    fixture_start(fixture, 0, config);
    return fixture;
}

static double mean_gain(struct fixture *fixture, int64_t duration)
{
    struct watched_user *user = &fixture->users[0];

    user->gain_sum = 0;
    user->gain_count = 0;
    fixture_play(fixture, duration);
    assert_int_equal(user->counts.mismatches, 0);
    return user->gain_sum / (double)user->gain_count;
}

static double gain_db(double loss, unsigned repeat)
{
    struct fixture *fixture = start((struct impairment){DELAY, .loss = loss}, 64, repeat, 1);

    fixture_play(fixture, 2 * SECOND);
    const double gain = 10 * log10(mean_gain(fixture, 15 * SECOND));
    fixture_destroy(fixture);
    return gain;
}

TEST(loss_costs_what_the_differential_mode_is_allowed)
{
    const double lossless = gain_db(0, 3);

    assert_between(lossless, -0.36, -0.28);
    assert_between(lossless - gain_db(0.1, 3), 0, 0.05);
    assert_between(lossless - gain_db(0.3, 3), 0.02, 0.15);
    assert_between(lossless - gain_db(0.1, 0), 0.1, 0.3);
}

/* Only a fresh start forgets it. */
TEST(what_was_learned_outlasts_gaps_and_a_long_outage)
{
    struct fixture *fixture = start((struct impairment){0}, 24, 0, 1);
    struct impairment *impairments = fixture->testbed.network.config.impairments;
    struct watched_user *user = &fixture->users[0];

    fixture_play(fixture, 3 * SECOND);
    for (int64_t length = 20 * MILLISECOND; length < 10 * SECOND; length *= 16) {
        impairments[UPLINK].loss = impairments[DOWNLINK].loss = 1;
        fixture_play(fixture, length);
        impairments[UPLINK].loss = impairments[DOWNLINK].loss = 0;
        fixture_await_beam(fixture, 0);
        fixture_play(fixture, 100 * MILLISECOND);
    }
    assert_int_equal(user->counts.gaps, 3);
    assert_int_equal(user->counts.fresh_starts, 1);
    fixture_destroy(fixture);
}

/* At 96 antennas the base station keeps just two states, and decodes in place. */
TEST(few_states_give_no_wrong_beam_under_reordering)
{
    for (unsigned seed = 0; seed < 6; seed++) {
        const struct impairment rough = {DELAY,          8 * MILLISECOND,
                                         .loss = 0.15,   .duplicate = 0.1,
                                         .reorder = 0.1, .reorder_delay = 40 * MILLISECOND};
        struct fixture *fixture = start(rough, seed % 2 ? 96 : 48, seed % 3 ? 3 : 0, seed);
        const struct watched_user *user = &fixture->users[0];

        mean_gain(fixture, 3 * SECOND);
        fixture_finish(fixture, 0);
        assert_int_equal(user->next_frame, ue_counts(fixture, 0)->frames);
        assert_in_range(user->beam_count, user->next_frame * (seed % 3 ? 8 : 1) / 10,
                        user->next_frame);
        assert_in_range(user->counts.fresh_starts, 1, 2); /* the first may be lost */
        fixture_destroy(fixture);
    }
}

TEST(few_states_are_not_lost_to_outputs_that_have_no_room)
{
    for (unsigned seed = 0; seed < 4; seed++) {
        struct fixture *fixture =
            start((struct impairment){DELAY, 8 * MILLISECOND, .loss = 0.1}, 96, 0, seed);

        fixture->refusal_share = 0.2;
        mean_gain(fixture, 3 * SECOND);
        assert_in_range(fixture_await_beam(fixture, 0), 0, SECOND);
        fixture_destroy(fixture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loss_costs_what_the_differential_mode_is_allowed),
        cmocka_unit_test(what_was_learned_outlasts_gaps_and_a_long_outage),
        cmocka_unit_test(few_states_give_no_wrong_beam_under_reordering),
        cmocka_unit_test(few_states_are_not_lost_to_outputs_that_have_no_room),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
