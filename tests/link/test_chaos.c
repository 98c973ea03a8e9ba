/* Random mixes of every impairment, with restarts and moves. The fixture checks each beam; this
 * checks that the link also comes through. With the argument "long", it runs a million reports, and
 * with "cheap" 20 million small ones. */
#include <inttypes.h>
#include <string.h>

#include "fixture.h"

#define SHORT_RUN 40000 /* reports */
#define LONG_RUN  1200000
#define CHEAP_RUN 20000000

/* Stands for a place in a run of mixes, where all users have few antennas. */
#define CHEAP UINT64_MAX

#define LAYERED_USER 1

struct tally {
    uint64_t reports, beams, layered_beams, forecast_beams, rebudgeted_beams, shed, withheld;
    uint64_t beams_by_states[RECEIVER_STATES + 1]; /* that their receiver kept */
};

/* Half the time none at all. */
static double maybe(struct random *random, double most)
{
    return random_below(random, 2) ? most * random_uniform(random) : 0;
}

static int64_t maybe_time(struct random *random, int64_t most)
{
    return (int64_t)maybe(random, (double)most);
}

static struct impairment random_impairment(struct random *random)
{
    struct impairment mix = {.outages.count = 1};

    mix.delay = maybe_time(random, random_below(random, 8) ? 40 * MILLISECOND : SECOND);
    mix.jitter = maybe_time(random, 30 * MILLISECOND);
    mix.loss = maybe(random, 0.4);
    mix.burst_loss = maybe(random, 0.3);
    mix.burst_length = 1 + maybe(random, 20);
    mix.duplicate = maybe(random, 0.3);
    mix.reorder = maybe(random, 0.3);
    mix.reorder_delay = maybe_time(random, 200 * MILLISECOND);
    mix.corrupt = maybe(random, 0.2);
    mix.rate = random_below(random, 4) ? 0 : 1e5 + maybe(random, 1e6);
    mix.outages.spans[0].start = maybe_time(random, 10 * SECOND);
    mix.outages.spans[0].length = maybe_time(random, 5 * SECOND);
    return mix;
}

static struct link_ue_config random_config(struct fixture *fixture, size_t user)
{
    static const unsigned sizes[] = {2, 7, 16, 16, 32, 64, 64};
    static const unsigned repeats[] = {0, 0, 1, 3, 3, LINK_MAX_REPEAT};
    struct random *random = &fixture->random;
    struct link_ue_config config = fixture_config(fixture, user);

    config.settings.antenna_count =
        random_below(random, 100) ? sizes[random_below(random, COUNT_OF(sizes))] : 1024;
    if (user == LAYERED_USER) {
        config.settings.layer_count = 2 + (unsigned)random_below(random, NTCQ_MAX_LAYERS - 1);
        config.settings.antenna_count = 5 + (unsigned)random_below(random, 4);
    }
    config.settings.bits = 1 + (unsigned)random_below(random, 3);
    config.settings.mode = random_below(random, 5) ? NTCQ_MODE_DIFFERENTIAL : NTCQ_MODE_MEMORYLESS;
    if (config.settings.antenna_count <= 16 && random_below(random, 4) == 0)
        config.settings.mode = NTCQ_MODE_ADAPTIVE;
    if (config.settings.mode == NTCQ_MODE_ADAPTIVE && config.settings.antenna_count > 4 &&
        random_below(random, 2)) {
        config.settings.bits = NTCQ_MAX_BITS;
        config.settings.forecast_count = 2 + (unsigned)random_below(random, 3);
    }
    config.settings.start = (enum ntcq_start)random_below(random, 3);
    if (config.settings.mode == NTCQ_MODE_DIFFERENTIAL && random_below(random, 4) == 0)
        config.settings.refresh_bits = 3;
    config.every = random_below(random, 8) ? 1 : 3;
    config.repeat = repeats[random_below(random, COUNT_OF(repeats))];
    config.is_lossless = random_below(random, 5) == 0;
    fixture->users[user].skip_share = maybe(random, 0.1);
    fixture->users[user].rebudget_share = maybe(random, 0.2);
    fixture->users[user].is_timed = random_below(random, 2);
    return config;
}

/* At two places in a run of mixes, the first user has adaptive states so large that a receiver
 * keeps just 3, or 2. They take too long to code for every mix to have one. */
static struct link_ue_config placed_config(struct fixture *fixture, size_t user, uint64_t place)
{
    struct link_ue_config config = random_config(fixture, user);

    if (user == 0 && (place == 1 || place == 2))
        config.settings = ntcq_default_settings(place == 1 ? 72 : 80);
    if (place == CHEAP && config.settings.antenna_count > 8)
        config.settings.antenna_count = 8;
    return config;
}

/* Returns the reports of a UE that it killed. */
static uint64_t inject_faults(struct fixture *fixture, uint64_t place)
{
    struct random *random = &fixture->random;
    size_t user = random_below(random, TESTBED_USERS);
    uint64_t reports = ue_counts(fixture, user)->reports;

    switch (random_below(random, 12)) {
    case 0:
        assert_true(testbed_start_bs(&fixture->testbed));
        return 0;
    case 1:
        fixture_start(fixture, user, placed_config(fixture, user, place));
        return reports;
    case 2:
        fixture->testbed.users[user].address.bytes[1]++;
        return 0;
    default:
        return 0;
    }
}

static void run_mix(uint64_t seed, uint64_t place, struct tally *tally)
{
    struct fixture *fixture = fixture_create((struct impairment){0}, seed);
    struct testbed *testbed = &fixture->testbed;

    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++)
        testbed->network.config.impairments[direction] = random_impairment(&fixture->random);
    testbed->expiry = 3 * SECOND;
    assert_true(testbed_start_bs(testbed));
    if (seed % 3 == 0) /* from ample to many times too slow */
        fixture_slow_down(fixture, 1 + seed % 2, (512 * MICROSECOND) >> (seed / 3 % 8));
    for (size_t user = 0; user < TESTBED_USERS; user++)
        fixture_start(fixture, user, placed_config(fixture, user, place));

    for (unsigned second = 0; second < 12; second++) {
        fixture_play(fixture, SECOND);
        tally->reports += inject_faults(fixture, place);
    }

    /* However bad the link, each input's last frame gets through. */
    for (size_t user = 0; user < TESTBED_USERS; user++)
        fixture->users[user].skip_share = 0;
    for (size_t user = 0; user < TESTBED_USERS; user++) {
        uint64_t before = ue_counts(fixture, user)->reports;

        while (ue_counts(fixture, user)->reports == before)
            fixture_play(fixture, fixture->interval);
        fixture_finish(fixture, user);
        assert_int_equal(fixture->users[user].next_frame, ue_counts(fixture, user)->frames);
        tally->reports += ue_counts(fixture, user)->reports;
        tally->beams += fixture->users[user].beam_count;
        tally->shed += fixture->users[user].counts.shed;
        tally->withheld += ue_counts(fixture, user)->withheld;
    }
    tally->layered_beams += fixture->layered_beams;
    tally->forecast_beams += fixture->forecast_beams;
    tally->rebudgeted_beams += fixture->rebudgeted_beams;
    for (size_t count = 0; count <= RECEIVER_STATES; count++)
        tally->beams_by_states[count] += fixture->beams_by_states[count];
    fixture_destroy(fixture);
}

static void run_mixes(uint64_t report_count, bool is_cheap)
{
    struct tally tally = {0};
    uint64_t seed = 0;

    while (tally.reports < report_count) {
        seed++;
        run_mix(seed, is_cheap ? CHEAP : seed % 10, &tally);
    }
    print_message("%" PRIu64 " mixes, %" PRIu64 " reports, %" PRIu64 " beams; %" PRIu64
                  " with 2 states, and %" PRIu64 " with 3; %" PRIu64 " reports shed, and %" PRIu64
                  " withheld\n",
                  seed, tally.reports, tally.beams, tally.beams_by_states[2],
                  tally.beams_by_states[3], tally.shed, tally.withheld);
    assert_in_range(tally.beams, tally.reports / 3, tally.reports);
    assert_in_range(tally.layered_beams, report_count / 50, tally.beams);
    assert_in_range(tally.forecast_beams, report_count / 200, tally.beams);
    assert_in_range(tally.rebudgeted_beams, report_count / 200, tally.beams);
    assert_in_range(tally.shed, report_count / 1000, tally.reports);
    if (is_cheap)
        return;
    assert_in_range(tally.beams_by_states[2], report_count / 400, tally.beams);
    assert_in_range(tally.beams_by_states[3], report_count / 400, tally.beams);
}

TEST(no_mix_of_impairments_gives_a_wrong_beam)
{
    run_mixes(SHORT_RUN, false);
}

TEST(a_million_reports_give_no_wrong_beam)
{
    run_mixes(LONG_RUN, false);
}

TEST(twenty_million_small_reports_give_no_wrong_beam)
{
    run_mixes(CHEAP_RUN, true);
}

TEST(a_lossless_link_delivers_every_frame_through_any_mix)
{
    for (uint64_t seed = 1; seed <= 60; seed++) {
        struct random random = random_seeded(seed, 0);
        struct fixture *fixture = fixture_create(random_impairment(&random), seed);
        struct link_ue_config config = placed_config(fixture, 0, seed);

        config.is_lossless = true;
        fixture->interval = MILLISECOND;
        if (seed % 3 == 0)
            fixture_slow_down(fixture, 1, 50 * MICROSECOND);
        fixture_start(fixture, 0, config);
        while (ue_counts(fixture, 0)->frames < 1000)
            fixture_play(fixture, fixture->interval);
        fixture_finish(fixture, 0);
        assert_int_equal(fixture->users[0].beam_count, ue_counts(fixture, 0)->reports);
        assert_int_equal(fixture->users[0].events[LINK_EVENT_MISMATCH], 0);
        fixture_destroy(fixture);
    }
}

TEST(a_lossless_link_delivers_every_frame_through_restarts_and_expiry)
{
    for (uint64_t seed = 1; seed <= 40; seed++) {
        struct random random = random_seeded(seed, 0);
        struct fixture *fixture = fixture_create(random_impairment(&random), seed);
        struct link_ue_config config = fixture_config(fixture, 0);

        config.is_lossless = true;
        fixture->testbed.expiry = 2 * SECOND;
        fixture_start(fixture, 0, config);
        for (uint64_t frames = 200; frames <= 1000; frames += 200) {
            assert_true(testbed_start_bs(&fixture->testbed));
            while (ue_counts(fixture, 0)->frames < frames)
                fixture_play(fixture, fixture->interval);
        }
        fixture_finish(fixture, 0);
        assert_int_equal(fixture->users[0].unbroken_frames, 1000);
        fixture_destroy(fixture);
    }
}

/* Its reports then go from whole ones with repeats to several pieces, and back. */
TEST(a_budget_may_cross_the_length_of_a_datagram_through_any_mix)
{
    for (uint64_t seed = 1; seed <= 8; seed++) {
        struct random random = random_seeded(seed, 0);
        struct fixture *fixture = fixture_create(random_impairment(&random), seed);
        struct link_ue_config config = fixture_config(fixture, 0);

        config.settings = ntcq_default_settings(32);
        config.settings.subband_count = 24;
        config.settings.budget = 100;
        config.settings.effort = NTCQ_EFFORT_FAST;
        config.settings.prior = NTCQ_PRIOR_STANDARD;
        config.settings.forecast_count = 1 + seed % 2;
        config.repeat = seed % 3 ? 3 : 0;
        config.is_lossless = seed > 4;
        fixture->users[0].rebudget_share = 0.2;
        if (seed % 4 == 0)
            fixture_slow_down(fixture, 1, 5 * MICROSECOND);
        fixture_start(fixture, 0, config);
        while (ue_counts(fixture, 0)->frames < 80)
            fixture_play(fixture, fixture->interval);
        fixture_finish(fixture, 0);
        assert_int_equal(fixture->users[0].next_frame, 80);
        assert_true(!config.is_lossless || fixture->users[0].beam_count == 80);
        assert_in_range(fixture->rebudgeted_beams, 1, 80);
        assert_int_equal(fixture->users[0].events[LINK_EVENT_MISMATCH], 0);
        fixture_destroy(fixture);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest long_tests[] = {cmocka_unit_test(a_million_reports_give_no_wrong_beam)};
    const struct CMUnitTest cheap_tests[] = {
        cmocka_unit_test(twenty_million_small_reports_give_no_wrong_beam)};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_mix_of_impairments_gives_a_wrong_beam),
        cmocka_unit_test(a_lossless_link_delivers_every_frame_through_any_mix),
        cmocka_unit_test(a_lossless_link_delivers_every_frame_through_restarts_and_expiry),
        cmocka_unit_test(a_budget_may_cross_the_length_of_a_datagram_through_any_mix),
    };

    if (argc > 1 && strcmp(argv[1], "long") == 0)
        return cmocka_run_group_tests(long_tests, NULL, NULL);
    if (argc > 1 && strcmp(argv[1], "cheap") == 0)
        return cmocka_run_group_tests(cheap_tests, NULL, NULL);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
