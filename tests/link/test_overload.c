/* Crowds of users at a base station that is too slow for them. Their reports are prerecorded, and
 * the base station checks each one's fingerprint; test_chaos.c compares the beams themselves. */
#include <stdlib.h>

#include "check.h"
#include "load/prerecorded.h"
#include "sim/channel.h"
#include "slow_cpu.h"

#define CHAIN_REPORTS 4096 /* more than any user gets decoded, so that none starts over */
#define STEP          (500 * MICROSECOND)
#define FRAME_TIME    (5 * MILLISECOND)

/* A core then holds 4 users of 13 x 32 at 200 Hz, and 1,024 x 64 takes 0.2 s. */
#define SLOW_WEIGHT_COST (3 * MICROSECOND)

/* Users that are alike. */
struct kind {
    size_t count;
    unsigned subband_count, antenna_count;
    int64_t interval;
    bool ignores_period; /* that the base station asks for, as another maker's UE may */
    bool is_lossless;
};

struct record {
    const struct kind *kind;
    uint64_t beams, beams_within[101]; /* so many milliseconds of their estimate */
    uint64_t reports_before;           /* the record began */
    struct link_run_counts counts;
    bool has_finished;
};

struct crowd {
    struct testbed testbed;
    struct slow_cpu cpu;
    struct prerecorded chains[2];
    size_t kind_count;
    struct record records[TESTBED_MAX_USERS];
};

static void on_beam(void *context, const struct link_beam *beam)
{
    struct crowd *crowd = context;
    struct record *record = &crowd->records[beam->run->ue];
    const int64_t age = crowd->testbed.now - beam->report->time_us * MICROSECOND;

    record->beams++;
    record->counts = beam->run->counts;
    for (size_t limit = 0; limit < COUNT_OF(record->beams_within); limit++)
        record->beams_within[limit] += age < (int64_t)limit * MILLISECOND;
}

static void on_event(void *context, const struct link_event *event)
{
    ((struct crowd *)context)->records[event->ue].has_finished = event->type == LINK_EVENT_FINISHED;
}

static int64_t serve_jobs(void *context, bool is_stopping)
{
    struct crowd *crowd = context;

    return slow_cpu_serve(&crowd->cpu, &crowd->testbed, is_stopping);
}

/* Small frames are of the adaptive mode. Larger ones take their simulated time in a quicker one. */
static struct ntcq_settings record_reports(struct prerecorded *chain, const struct kind *kind)
{
    static ntcq_complex frame[LINK_MAX_WEIGHTS];
    const size_t antenna_count = kind->antenna_count;
    const size_t count = kind->interval < 100 * MILLISECOND ? CHAIN_REPORTS : 64;
    struct ntcq_settings settings = antenna_count < 32 ? ntcq_default_settings(kind->antenna_count)
                                                       : differential_settings(kind->antenna_count);
    struct channel channel;

    settings.subband_count = kind->subband_count;
    settings.bits = 1;
    channel_init(&channel, antenna_count, 0.9881, 1);
    assert_true(prerecorded_init(chain, &settings, count));
    while (chain->count < count) {
        const ntcq_complex *next = channel_next(&channel);

        for (size_t i = 0; i < kind->subband_count * antenna_count; i++)
            frame[i] = next[i % antenna_count];
        prerecorded_add(chain, frame);
    }
    return settings;
}

/* Of one or two kinds, on one thread. */
static struct crowd *crowd_create(const struct kind kinds[2], int64_t weight_cost,
                                  struct impairment both_ways)
{
    struct crowd *crowd = calloc(1, sizeof *crowd);
    size_t user = 0;

    if (!crowd)
        abort();
    crowd->cpu = (struct slow_cpu){1, weight_cost};
    crowd->kind_count = kinds[1].count ? 2 : 1;
    testbed_init(
        &crowd->testbed, kinds[0].count + kinds[1].count,
        &(struct network_config){{both_ways, both_ways}, 1},
        &(struct testbed_hooks){crowd, .on_bs_beam = on_beam, on_event, .serve_jobs = serve_jobs});
    assert_true(testbed_start_bs(&crowd->testbed));
    for (size_t k = 0; k < crowd->kind_count; k++) {
        struct link_ue_config config = {.settings = record_reports(&crowd->chains[k], &kinds[k]),
                                        .repeat = 3,
                                        .is_lossless = kinds[k].is_lossless,
                                        .make_coder = prerecorded_coder_create,
                                        .coder_context = &crowd->chains[k]};

        for (size_t i = 0; i < kinds[k].count; i++, user++) {
            config.key = crowd->testbed.keys[user];
            crowd->records[user].kind = &kinds[k];
            assert_true(testbed_start_ue(&crowd->testbed, user, config));
        }
    }
    return crowd;
}

static void crowd_destroy(struct crowd *crowd)
{
    for (size_t user = 0; user < crowd->testbed.user_count; user++)
        assert_int_equal(crowd->records[user].counts.mismatches, 0);
    testbed_free(&crowd->testbed);
    for (size_t k = 0; k < crowd->kind_count; k++)
        prerecorded_free(&crowd->chains[k]);
    free(crowd);
}

static const struct link_ue_counts *ue_counts(const struct crowd *crowd, size_t user)
{
    return link_ue_counts(crowd->testbed.users[user].ue);
}

/* The first `user_count` users have frames, each at a time of its own. It begins a new record. */
static void play(struct crowd *crowd, size_t user_count, int64_t duration)
{
    struct testbed *testbed = &crowd->testbed;

    for (size_t user = 0; user < testbed->user_count; user++)
        crowd->records[user] = (struct record){crowd->records[user].kind,
                                               .reports_before = ue_counts(crowd, user)->reports,
                                               .counts = crowd->records[user].counts};
    for (const int64_t ends = testbed->now + duration; testbed->now < ends;) {
        for (size_t user = 0; user < user_count; user++) {
            const int64_t time = testbed->now + 7 * STEP * (int64_t)user;

            if (crowd->records[user].kind->ignores_period)
                ((struct link_ue_counts *)ue_counts(crowd, user))->period = 0;
            if (time % crowd->records[user].kind->interval == 0 &&
                link_ue_is_ready(testbed->users[user].ue))
                link_ue_submit(testbed->users[user].ue, NULL, testbed->now);
        }
        testbed_run_until(testbed, testbed->now + STEP);
    }
}

static void play_all(struct crowd *crowd, int64_t duration)
{
    play(crowd, crowd->testbed.user_count, duration);
}

static double share_within(const struct crowd *crowd, size_t user_count, size_t milliseconds)
{
    uint64_t beams = 0;
    uint64_t fresh = 0;

    for (size_t user = 0; user < user_count; user++) {
        beams += crowd->records[user].beams;
        fresh += crowd->records[user].beams_within[milliseconds];
    }
    return (double)fresh / (double)beams;
}

static int compare_counts(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* For users of one cost, `capacity` of whose reports could have been decoded. */
static void check_fresh_and_fair(const struct crowd *crowd, double capacity)
{
    const size_t count = crowd->testbed.user_count;
    uint64_t beams[TESTBED_MAX_USERS];
    double sum = 0;

    for (size_t user = 0; user < count; user++) {
        beams[user] = crowd->records[user].beams;
        sum += (double)beams[user];
    }
    qsort(beams, count, sizeof *beams, compare_counts);

    const uint64_t median = beams[count / 2];
    print_message("%3zu users: %.4f fresh; %.2f to %.2f of the median; %.2f of the capacity\n",
                  count, share_within(crowd, count, 100), (double)beams[0] / (double)median,
                  (double)beams[count - 1] / (double)median, sum / capacity);
    assert_between(share_within(crowd, count, 100), 0.99, 1);
    assert_in_range(beams[0], (median + 1) / 2, median);
    assert_between((double)beams[0], 0.6 * capacity / (double)count, INFINITY);
    assert_between(sum / capacity, 0.7, INFINITY);
}

TEST(a_small_user_is_on_time_beside_sixty_that_overload_the_station)
{
    for (int ignores_period = 0; ignores_period < 2; ignores_period++) {
        /* On the faster CPU they all share one lane. */
        for (int64_t cost = SLOW_WEIGHT_COST; cost >= MICROSECOND; cost /= 3) {
            const struct kind kinds[] = {{1, 1, 64, FRAME_TIME},
                                         {60, 13, 32, FRAME_TIME, ignores_period}};
            struct crowd *crowd = crowd_create(kinds, cost, (struct impairment){0});

            play_all(crowd, 2 * SECOND);
            assert_between(share_within(crowd, 1, 50), 0.9, 1);
            play_all(crowd, 4 * SECOND);
            assert_true(link_bs_load(crowd->testbed.bs).is_overloaded);
            assert_in_range(crowd->records[0].beams, cost == SLOW_WEIGHT_COST ? 799 : 200, 800);
            assert_between(share_within(crowd, 1, 50), 0.9, 1);
            crowd_destroy(crowd);
        }
    }
}

TEST(a_small_user_loses_nothing_beside_a_huge_one)
{
    const struct kind kinds[] = {{1, 1, 64, FRAME_TIME}, {1, 1024, 64, 400 * MILLISECOND}};
    struct crowd *crowd = crowd_create(kinds, SLOW_WEIGHT_COST, (struct impairment){0});

    play_all(crowd, SECOND);
    play_all(crowd, 4 * SECOND);
    assert_int_equal(crowd->records[0].beams_within[10], 800);
    assert_int_equal(crowd->records[1].beams, 10);
    assert_int_equal(link_bs_load(crowd->testbed.bs).shed_count, 0);
    crowd_destroy(crowd);
}

TEST(past_capacity_beams_are_fresh_and_shares_are_fair)
{
    static const struct {
        size_t obedient_count, ignoring_count;
        int64_t interval;
        struct impairment impairment;
    } scenes[] = {
        {8, 0, FRAME_TIME},
        {0, 8, FRAME_TIME},
        {4, 4, FRAME_TIME},
        {40, 0, FRAME_TIME},
        {0, 40, FRAME_TIME},
        {20, 20, FRAME_TIME},
        {39, 1, FRAME_TIME},
        {1, 39, FRAME_TIME},
        {4, 4, FRAME_TIME, {10 * MILLISECOND, .loss = 0.1}},
        {20, 20, FRAME_TIME, {10 * MILLISECOND, .loss = 0.1}},
        {160, 0, 4 * FRAME_TIME},
        {80, 80, 4 * FRAME_TIME},
        {80, 80, 20 * FRAME_TIME},
    };
    const int64_t cost = 1250 * MICROSECOND; /* so that 4 users at 200 Hz are the capacity */

    for (size_t i = 0; i < COUNT_OF(scenes); i++) {
        struct kind kinds[] = {{scenes[i].obedient_count, 1, 8, scenes[i].interval},
                               {scenes[i].ignoring_count, 1, 8, scenes[i].interval, true}};
        struct crowd *crowd = crowd_create(kinds, cost / 8, scenes[i].impairment);

        play_all(crowd, 6 * SECOND);
        check_fresh_and_fair(crowd, 6 * (double)SECOND / (double)cost);
        crowd_destroy(crowd);
    }
}

TEST(ues_slow_down_keep_their_state_and_return_to_the_full_rate)
{
    const struct kind kinds[2] = {{40, 1, 8, FRAME_TIME}};
    struct crowd *crowd = crowd_create(kinds, 1250 * MICROSECOND / 8, (struct impairment){0});

    play_all(crowd, 2 * SECOND);
    const uint64_t shed_before = link_bs_load(crowd->testbed.bs).shed_count;
    play_all(crowd, 5 * SECOND);
    assert_true(link_bs_load(crowd->testbed.bs).is_overloaded);
    assert_in_range(link_bs_load(crowd->testbed.bs).shed_count - shed_before, 0, 200);
    assert_in_range(ue_counts(crowd, 0)->reports - crowd->records[0].reports_before, 70, 110);

    play(crowd, 3, 3 * SECOND);
    assert_false(link_bs_load(crowd->testbed.bs).is_overloaded);
    play(crowd, 3, SECOND);
    for (size_t user = 0; user < 3; user++)
        assert_int_equal(crowd->records[user].beams_within[5], 200);
    for (size_t user = 0; user < kinds[0].count; user++)
        assert_int_equal(crowd->records[user].counts.fresh_starts, 1);
    crowd_destroy(crowd);
}

TEST(one_greedy_user_does_not_make_the_others_lose_reports)
{
    for (int is_lossless = 0; is_lossless < 2; is_lossless++) {
        const struct kind kinds[] = {{60, 1, 8, FRAME_TIME},
                                     {1, 1, 8, 2 * STEP, true, is_lossless}};
        struct crowd *crowd = crowd_create(kinds, 400 * MICROSECOND / 8, (struct impairment){0});
        double shed = 0;
        double beams = 0;

        play_all(crowd, 2 * SECOND);
        for (size_t user = 0; user < kinds[0].count; user++)
            shed -= (double)crowd->records[user].counts.shed;
        play_all(crowd, 5 * SECOND);
        for (size_t user = 0; user < kinds[0].count; user++) {
            shed += (double)crowd->records[user].counts.shed;
            beams += (double)crowd->records[user].beams;
        }
        print_message("%.0f beams, and %.0f shed\n", beams, shed);
        assert_between(shed / beams, 0, 0.1);
        assert_between(beams, 0.75 * 5 * SECOND / (400 * MICROSECOND), INFINITY);
        crowd_destroy(crowd);
    }
}

TEST(a_station_near_its_capacity_sheds_nothing)
{
    const struct kind kinds[2] = {{19, 1, 8, FRAME_TIME}};
    struct crowd *crowd = crowd_create(kinds, 250 * MICROSECOND / 8,
                                       (struct impairment){10 * MILLISECOND, .loss = 0.1});

    play_all(crowd, 5 * SECOND);
    assert_int_equal(link_bs_load(crowd->testbed.bs).shed_count, 0);
    assert_between(share_within(crowd, kinds[0].count, 50), 0.99, 1);
    crowd_destroy(crowd);
}

TEST(lossless_users_take_the_time_that_is_left_and_lose_nothing)
{
    const struct kind kinds[] = {{1, 1, 8, 2 * FRAME_TIME}, {4, 1, 8, STEP, .is_lossless = true}};
    struct crowd *crowd = crowd_create(kinds, 1250 * MICROSECOND / 8, (struct impairment){0});

    play_all(crowd, SECOND);
    play_all(crowd, 4 * SECOND);
    assert_in_range(crowd->records[0].beams_within[10], 399, 401);
    for (size_t user = 1; user < crowd->testbed.user_count; user++)
        assert_in_range(crowd->records[user].beams, 680, 720);
    play(crowd, 0, SECOND);
    for (size_t user = 1; user < crowd->testbed.user_count; user++)
        assert_int_equal(crowd->records[user].counts.beams, ue_counts(crowd, user)->frames);
    assert_int_equal(link_bs_load(crowd->testbed.bs).shed_count, 0);
    crowd_destroy(crowd);
}

TEST(a_goodbye_waits_for_the_report_before_it)
{
    const struct kind kinds[2] = {{1, 1, 8, SECOND}};
    struct crowd *crowd = crowd_create(kinds, MILLISECOND, (struct impairment){0});

    play_all(crowd, SECOND + STEP);
    link_ue_abort(crowd->testbed.users[0].ue, crowd->testbed.now);
    play(crowd, 0, SECOND);
    assert_int_equal(crowd->records[0].beams, 1);
    assert_true(crowd->records[0].has_finished);
    crowd_destroy(crowd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_small_user_is_on_time_beside_sixty_that_overload_the_station),
        cmocka_unit_test(a_small_user_loses_nothing_beside_a_huge_one),
        cmocka_unit_test(past_capacity_beams_are_fresh_and_shares_are_fair),
        cmocka_unit_test(ues_slow_down_keep_their_state_and_return_to_the_full_rate),
        cmocka_unit_test(one_greedy_user_does_not_make_the_others_lose_reports),
        cmocka_unit_test(a_station_near_its_capacity_sheds_nothing),
        cmocka_unit_test(lossless_users_take_the_time_that_is_left_and_lose_nothing),
        cmocka_unit_test(a_goodbye_waits_for_the_report_before_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
