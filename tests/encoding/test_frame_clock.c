/* A radio's times, as a count of frames. */
#include <math.h>

#include "check.h"
#include "encoding/frame_clock.h"
#include "sim/random.h"

#define PACE (5 * MILLISECOND)

static enum frame_timing note(struct frame_clock *clock, int64_t time)
{
    return frame_clock_note(clock, clock->number + 1, time);
}

TEST(missing_frames_leave_whole_gaps_wherever_the_clock_began)
{
    static const int64_t starts[] = {0, -SECOND, INT64_C(1800000000) * SECOND};

    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        struct random random = random_seeded(i, 0);
        struct frame_clock clock = {0};

        for (int64_t frame = 0; frame < 2000; frame++) {
            if (frame > 1 && random_uniform(&random) < 0.4)
                continue;
            assert_int_equal(note(&clock, starts[i] + frame * PACE),
                             frame ? FRAME_GOES_ON : FRAME_STARTS);
            assert_true(clock.position == (double)frame);
        }
        assert_int_equal(frame_clock_pace(&clock), PACE);
    }
}

TEST(uneven_frames_keep_their_distances)
{
    struct random random = random_seeded(1, 0);
    struct frame_clock clock = {0};

    for (int64_t frame = 0; frame < 2000; frame++) {
        const int64_t time = frame * PACE + (int64_t)(random_uniform(&random) * 0.3 * PACE);
        const double gap = (double)(time - clock.last) / PACE;
        const double before = clock.position;
        const enum frame_timing timing = note(&clock, time);

        if (frame > 100) {
            assert_int_equal(timing, FRAME_GOES_ON);
            assert_between(clock.position - before - gap, -0.02, 0.02);
            assert_between(clock.position - round(clock.position), -0.25, 0.25);
        }
    }
}

TEST(a_late_frame_is_told_from_a_restart_and_a_new_pace_is_taken_up)
{
    struct frame_clock clock = {0};
    int64_t time = 0;

    note(&clock, -2 * PACE); /* the first gap spans a lost frame */
    for (; time <= 100 * PACE; time += PACE)
        note(&clock, time);
    assert_int_equal(frame_clock_pace(&clock), PACE);
    assert_int_equal(note(&clock, 100 * PACE), FRAME_IS_LATE);
    assert_int_equal(note(&clock, 97 * PACE), FRAME_IS_LATE);
    assert_int_equal(note(&clock, 101 * PACE), FRAME_GOES_ON);
    assert_int_equal(note(&clock, 50 * PACE), FRAME_IS_LATE);
    assert_int_equal(note(&clock, 102 * PACE), FRAME_GOES_ON);
    assert_int_equal(note(&clock, 51 * PACE), FRAME_IS_LATE);
    note(&clock, -PACE);
    assert_int_equal(note(&clock, 0), FRAME_STARTS);
    assert_int_equal(frame_clock_pace(&clock), PACE);
    for (time = 4 * PACE; time < 100 * PACE; time += 4 * PACE)
        note(&clock, time);
    assert_int_equal(frame_clock_pace(&clock), 4 * PACE);
}

TEST(frames_that_fit_no_grid_take_their_mean_gap)
{
    for (int64_t second = 1; second < 5; second += 3) {
        struct frame_clock clock = {0};

        for (int64_t frame = 0; frame < 1000; frame++)
            note(&clock, frame / 2 * 2 * PACE + frame % 2 * second * MILLISECOND);
        assert_between(clock.pace * frame_clock_spacing(&clock) / PACE, 0.99, 1.01);
        assert_between(clock.pace / PACE, 0.99, 1.01);
    }
}

TEST(frames_that_were_dropped_still_count)
{
    struct frame_clock clock = {0};

    for (int64_t frame = 0; frame <= 400; frame += 4)
        frame_clock_note(&clock, (uint64_t)frame, frame * PACE);
    assert_int_equal(frame_clock_pace(&clock), PACE);
    assert_true(clock.position == 400 && frame_clock_spacing(&clock) == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(missing_frames_leave_whole_gaps_wherever_the_clock_began),
        cmocka_unit_test(uneven_frames_keep_their_distances),
        cmocka_unit_test(a_late_frame_is_told_from_a_restart_and_a_new_pace_is_taken_up),
        cmocka_unit_test(frames_that_fit_no_grid_take_their_mean_gap),
        cmocka_unit_test(frames_that_were_dropped_still_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
