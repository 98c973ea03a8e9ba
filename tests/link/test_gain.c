/* What loss costs: 64 antennas, 1 bit, a report every 5 ms, and 10 ms each way. */
#include <math.h>

#include "fixture.h"

#define DELAY (10 * MILLISECOND)

static double gain_db(struct impairment impairment, unsigned repeat)
{
    struct fixture *fixture = fixture_create(impairment, 1);
    struct watched_user *user = &fixture->users[0];
    struct link_ue_config config = fixture_config(fixture, 0);

    config.repeat = repeat;
    fixture_start(fixture, 0, config);
    fixture_play(fixture, 100 * SECOND);
    assert_int_equal(user->counts.mismatches, 0);

    double gain = 10 * log10(user->gain_sum / (double)user->gain_count);
    fixture_destroy(fixture);
    return gain;
}

TEST(recovery_keeps_the_gain)
{
    static const struct {
        struct impairment impairment;
        unsigned repeat;
        double least_db, most_db; /* the least is what no policy can avoid */
    } scenarios[] = {
        {{DELAY, .loss = 0.1}, 3, 0.005, 0.05},
        {{DELAY, .loss = 0.3}, 3, 0.03, 0.15},
        {{DELAY, .loss = 0.1}, 0, 0.1, 0.3},
        {{DELAY, .loss = 0.3}, 16, 0.03, 0.06},
        {{DELAY, .burst_loss = 0.1, .burst_length = 5}, 3, 0.03, 0.15},
        {{DELAY, .corrupt = 0.1}, 3, 0.005, 0.05},
        {{DELAY, .duplicate = 0.5}, 0, 0, 0},
        {{DELAY, .reorder = 0.1, .reorder_delay = 20 * MILLISECOND}, 3, 0.005, 0.05},
    };
    const double lossless = gain_db((struct impairment){DELAY}, 3);

    assert_between(lossless, -0.35, -0.28);
    for (size_t i = 0; i < COUNT_OF(scenarios); i++)
        assert_between(lossless - gain_db(scenarios[i].impairment, scenarios[i].repeat),
                       scenarios[i].least_db, scenarios[i].most_db);
}

TEST(acknowledgements_are_batched)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
    const uint64_t *sent = fixture->users[0].sent;

    fixture_start(fixture, 0, fixture_config(fixture, 0));
    fixture_play(fixture, 10 * SECOND);
    assert_between((double)sent[UPLINK] / (double)sent[DOWNLINK], 3.9, 5.1);
    fixture_destroy(fixture);
}

/* The next report shows the gap, and the answer is back one round trip later. */
TEST(a_gap_is_mended_within_a_round_trip)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
    struct impairment *uplink = &fixture->testbed.network.config.impairments[UPLINK];
    struct watched_user *user = &fixture->users[0];
    struct link_ue_config config = fixture_config(fixture, 0);

    config.repeat = 0;
    fixture_start(fixture, 0, config);
    fixture_play(fixture, SECOND);
    uplink->loss = 1;
    fixture_play(fixture, fixture->interval);
    uplink->loss = 0;
    fixture_play(fixture, SECOND);
    fixture_finish(fixture, 0);

    assert_int_equal(ue_counts(fixture, 0)->frames - user->beam_count, 5);
    assert_int_equal(user->counts.gaps, 1);
    assert_int_equal(ue_counts(fixture, 0)->repairs, 1);
    /* Only the first report stood alone, and so was 4 bits shorter. */
    assert_int_equal(user->counts.feedback_bits, 72 * user->beam_count - 4);
    fixture_destroy(fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recovery_keeps_the_gain),
        cmocka_unit_test(acknowledgements_are_batched),
        cmocka_unit_test(a_gap_is_mended_within_a_round_trip),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
