/* The timeline against a search through all reports. */
#include "check.h"
#include "sim/random.h"
#include "timeline/timeline.h"

#define FRAMES 3000

/* The frame + 1 of the newest report that has arrived, or 0. */
static uint64_t newest_arrived(const int64_t *arrivals, int64_t now)
{
    int64_t frame = now;

    while (frame >= 0 && arrivals[frame] > now)
        frame--;
    return (uint64_t)(frame + 1);
}

static void check_entry(struct timeline *timeline, int64_t now, uint64_t frames_through)
{
    const struct timeline_entry *entry = timeline_at(timeline, now);

    assert_int_equal(entry->frames_through, frames_through);
    assert_true(entry->beams[0] == (float)frames_through && entry->beams[2] == entry->beams[0]);
}

/* The delays grow, so that the ring grows while it is wrapped around. */
TEST(reports_may_be_lost_or_overtaken_and_their_arrival_be_told_later)
{
    for (int is_told_later = 0; is_told_later < 2; is_told_later++) {
        struct random random = random_seeded(1, 0);
        int64_t arrivals[FRAMES];
        struct timeline timeline;

        assert_true(timeline_open(&timeline, (struct frame_shape){1, 3, 1}, 1));
        for (int64_t now = 0; now < FRAMES; now++) {
            const float mark = (float)(now + 1);
            const double delay = (1 + random_uniform(&random)) * (double)now / 30;

            arrivals[now] = random_uniform(&random) < 0.3 ? NEVER : now + (int64_t)delay;
            assert_true(timeline_add(&timeline, (uint64_t)now,
                                     is_told_later ? NEVER : arrivals[now],
                                     unpredicted((ntcq_complex[]){mark, mark, mark})));
            for (int64_t frame = 0; is_told_later && frame <= now; frame++)
                if (arrivals[frame] == now)
                    timeline_arrive(&timeline, (uint64_t)frame, now);
            check_entry(&timeline, now, newest_arrived(arrivals, now));
        }
        assert_in_range(timeline.capacity, 64, 256);
        timeline_clear(&timeline);
        check_entry(&timeline, FRAMES, 0);
        timeline_close(&timeline);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reports_may_be_lost_or_overtaken_and_their_arrival_be_told_later),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
