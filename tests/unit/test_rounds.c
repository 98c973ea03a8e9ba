/* Users of each shape have their rounds of precoding at times of their own. */
#include "check.h"
#include "nanoseconds.h"
#include "precoding/round.h"

#define PERIOD (5 * MILLISECOND)

enum { SMALL, LARGE };

static void count_weights(void *context, const struct sink_beam *beam, int64_t heard_at)
{
    (void)heard_at;
    ((unsigned *)context)[beam->run.ue]++;
}

static struct sink_run run_of(uint32_t ue)
{
    return (struct sink_run){ue, 1, {ue == LARGE ? 2 : 1, 2, 1}};
}

static void take(struct rounds *rounds, uint32_t ue, int64_t now)
{
    static const float complex weights[] = {1, 0, 0, 1};

    assert_true(rounds_take(rounds, &(struct sink_beam){run_of(ue), .weights = weights}, now));
}

TEST(a_slow_round_holds_up_no_user_of_another_shape)
{
    unsigned counts[2] = {0};
    struct rounds rounds = {{PRECODER_ZF, PERIOD, SECOND}, count_weights, .context = counts};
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

    assert_true(rounds_hurry(&rounds, &large_run));
    rounds_tick(&rounds, 20 * PERIOD);
    assert_false(rounds_hurry(&rounds, &large_run));
    assert_int_equal(counts[LARGE], 2);
    rounds_free(&rounds);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_round_holds_up_no_user_of_another_shape),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
