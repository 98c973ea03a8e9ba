/* Users of each shape have their rounds of precoding at times of their own, and replays in step. */
#include "base/nanoseconds.h"
#include "check.h"
#include "precoding/rounds/round.h"

#define PERIOD (5 * MILLISECOND)

enum { SMALL, LARGE };

static void count_weights(void *context, const struct sink_beam *beam)
{
    ((unsigned *)context)[beam->run.ue]++;
}

static struct sink_run run_of(uint32_t ue)
{
    return (struct sink_run){ue, 1, {ue == LARGE ? 2 : 1, 2, 1}};
}

static void take(struct rounds *rounds, uint32_t ue, int64_t now)
{
    static const float complex weights[] = {1, 0, 0, 1};

    assert_true(
        rounds_take(rounds, &(struct decoded_report){{run_of(ue)}, unpredicted(weights), 1}, now));
}

TEST(a_slow_round_holds_up_no_user_of_another_shape)
{
    unsigned counts[2] = {0};
    struct rounds rounds = {{{NTCQ_ZF}, PERIOD, SECOND}, count_weights, .context = counts};
    const struct sink_run large_run = run_of(LARGE);
    int64_t due;

    take(&rounds, LARGE, 0);
    struct round *slow = rounds_begin(&rounds, 0, &due);
    for (int64_t now = PERIOD; now <= 20 * PERIOD; now += PERIOD) {
        if (now == 10 * PERIOD) {
            round_compute(slow);
            rounds_conclude(&rounds, slow);
            rounds_put_off(slow, 30 * PERIOD);
        }
        take(&rounds, LARGE, now);
        take(&rounds, SMALL, now);
        rounds_tick(&rounds, now);
    }
    assert_int_equal(counts[SMALL], 20);
    assert_int_equal(counts[LARGE], 1);

    assert_true(rounds_owe(&rounds, &large_run));
    rounds_hurry(&rounds, &large_run);
    rounds_tick(&rounds, 20 * PERIOD);
    assert_false(rounds_owe(&rounds, &large_run));
    assert_int_equal(counts[LARGE], 2);
    rounds_free(&rounds);
}

/* The frame that each of two replays had in the last round, + 1. */
struct replays {
    struct rounds rounds;
    uint64_t frames_through[2];
    unsigned late_count;
};

static void note_frame(void *context, const struct sink_beam *beam)
{
    ((struct replays *)context)->frames_through[beam->run.ue] = beam->frame + 1;
}

static struct sink_run replay_of(uint32_t ue)
{
    return (struct sink_run){ue, 1 + ue, {1, 2, 1}, .can_wait = true};
}

static void open_replays(struct replays *replays)
{
    *replays = (struct replays){{{{NTCQ_ZF}, PERIOD, 60 * SECOND}, note_frame, .context = replays}};
}

static void replay(struct replays *replays, uint32_t ue, uint64_t frame, int64_t now)
{
    static const float complex weights[] = {1, 0, 1};
    const struct decoded_report report = {{replay_of(ue), frame}, unpredicted(weights + ue), 1};

    assert_false(rounds_hold(&replays->rounds, &report.beam.run));
    assert_true(rounds_take(&replays->rounds, &report, now));
    rounds_tick(&replays->rounds, now);
}

static void expect_frames(const struct replays *replays, uint64_t first, uint64_t second)
{
    assert_int_equal(replays->frames_through[0], first + 1);
    assert_int_equal(replays->frames_through[1], second + 1);
}

TEST(replays_go_in_step_and_outwait_one_that_has_stopped)
{
    const struct sink_run first = replay_of(0);
    struct replays replays;

    open_replays(&replays);
    replay(&replays, 0, 0, 0);
    replay(&replays, 1, 0, 200 * MILLISECOND);
    assert_int_equal(replays.rounds.count, 0);
    rounds_tick(&replays.rounds, 300 * MILLISECOND);
    expect_frames(&replays, 0, 0);

    replay(&replays, 0, 2, 400 * MILLISECOND);
    replay(&replays, 1, 1, 400 * MILLISECOND);
    expect_frames(&replays, 0, 1);
    assert_true(rounds_hold(&replays.rounds, &first));
    replay(&replays, 1, 2, 400 * MILLISECOND);
    expect_frames(&replays, 2, 2);

    replay(&replays, 0, 3, SECOND);
    expect_frames(&replays, 2, 2);
    rounds_tick(&replays.rounds, 2 * SECOND);
    expect_frames(&replays, 3, 2);
    rounds_free(&replays.rounds);
}

static bool note_late(void *context, const struct round_warning *warning)
{
    ((struct replays *)context)->late_count += warning->kind == WARN_LATE_REPLAY;
    return true;
}

TEST(a_replay_that_begins_later_is_warned_of_and_holds_up_no_other)
{
    struct replays replays;

    open_replays(&replays);
    replays.rounds.on_warning = note_late;
    replay(&replays, 0, 0, 1);
    rounds_tick(&replays.rounds, SECOND);
    replay(&replays, 1, 0, SECOND);
    replay(&replays, 0, 100, SECOND);
    expect_frames(&replays, 100, 0);
    assert_int_equal(replays.rounds.count, 3);
    assert_int_equal(replays.late_count, 1);
    rounds_free(&replays.rounds);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_round_holds_up_no_user_of_another_shape),
        cmocka_unit_test(replays_go_in_step_and_outwait_one_that_has_stopped),
        cmocka_unit_test(a_replay_that_begins_later_is_warned_of_and_holds_up_no_other),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
