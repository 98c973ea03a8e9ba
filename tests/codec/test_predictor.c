/* The predictor through ntcq.h, on channels of a few rays whose future is known exactly. The linker
 * routes malloc and calloc through here. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "sim/complex_math.h"
#include "sim/random.h"

#define SUBCARRIERS 12
#define ANTENNAS    8
#define SIZE        ((size_t)SUBCARRIERS * ANTENNAS)
#define RAYS        5

/* How many more allocations succeed. */
static long allowance = -1; /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_malloc(size_t size)
{
    return allowance-- == 0 ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return allowance-- == 0 ? NULL : __real_calloc(count, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static const struct ntcq_matrix_settings usual = {ANTENNAS, .subcarrier_count = SUBCARRIERS};

typedef ntcq_complex frame[SIZE];

static ntcq_predictor *create(const struct ntcq_matrix_settings *settings)
{
    ntcq_predictor *predictor;

    assert_int_equal(ntcq_predictor_create(settings, &predictor), NTCQ_OK);
    return predictor;
}

/* Each scene has its own rays, with Doppler shifts of up to a quarter of a turn a frame. */
static void channel_at(unsigned scene, double time, frame channel)
{
    struct random random = random_seeded(scene, 0);

    memset(channel, 0, sizeof(frame));
    for (size_t ray = 0; ray < RAYS; ray++) {
        const double phase = random_uniform(&random) + time * (random_uniform(&random) - 0.5) / 2;
        const double delay = random_uniform(&random) / 4;
        const double angle = random_uniform(&random);

        for (size_t n = 0; n < SUBCARRIERS; n++)
            for (size_t i = 0; i < ANTENNAS; i++)
                channel[n * ANTENNAS + i] +=
                    (ntcq_complex)turned_by(phase + delay * (double)n + angle * (double)i);
    }
}

/* J, as a mean over the subcarriers. */
static double gain_on(const frame channel, const frame beams)
{
    double sum = 0;

    for (size_t first = 0; first < SIZE; first += ANTENNAS) {
        double complex match = 0;
        double energies[2] = {0};

        for (size_t i = first; i < first + ANTENNAS; i++) {
            match += conj(channel[i]) * beams[i];
            energies[0] += creal(conj(channel[i]) * channel[i]);
            energies[1] += creal(conj(beams[i]) * beams[i]);
        }
        sum += creal(conj(match) * match) / (energies[0] * energies[1]);
    }
    return sum / SUBCARRIERS;
}

struct run {
    ntcq_predictor *predictor;
    struct random random;
    unsigned scene;
    double time, ahead;
    double pace;    /* of the channel's own time, for each frame */
    double gaps[2]; /* the least and the most between two frames */
    double loss;
    bool hides_losses, jitters;
    double clock; /* the time that the predictor is told */
    double held;  /* what the last estimates would have gained, in the last call of play() */
};

static struct run begin(double ahead)
{
    return (struct run){create(&usual), random_seeded(1, 1), 1, 0, ahead, 1, {1, 1}};
}

/* At 20 dB, and with `jitters` at any phase, delay and gain. */
static void spoil(struct run *run, frame estimate)
{
    const double phase = run->jitters * random_uniform(&run->random);
    const double delay = run->jitters * random_uniform(&run->random);
    const double gain = 1 + 3 * run->jitters * random_uniform(&run->random);

    for (size_t n = 0; n < SUBCARRIERS; n++)
        for (ntcq_complex *h = estimate + n * ANTENNAS; h < estimate + (n + 1) * ANTENNAS; h++)
            *h = (ntcq_complex)((*h + sqrt(RAYS / 100.0) * random_gaussian(&run->random)) * gain *
                                turned_by(phase + delay * (double)n));
}

/* The mean gain of so many more frames' targets, on the channel that they are meant for. */
static double play(struct run *run, size_t count)
{
    double sum = 0;

    run->held = 0;
    for (size_t done = 0; done < count;) {
        const double gap =
            run->gaps[0] + (run->gaps[1] - run->gaps[0]) * random_uniform(&run->random);
        const bool is_lost = random_uniform(&run->random) < run->loss;
        frame estimate;
        frame target;
        frame future;

        run->time += gap;
        run->clock += is_lost && run->hides_losses ? 0 : gap;
        if (is_lost)
            continue;
        channel_at(run->scene, run->pace * run->time, estimate);
        channel_at(run->scene, run->pace * (run->time + run->ahead), future);
        spoil(run, estimate);
        assert_int_equal(
            ntcq_predict(run->predictor, estimate, SIZE, run->clock, run->ahead, target, SIZE),
            NTCQ_OK);
        sum += gain_on(future, target);
        run->held += gain_on(future, estimate) / (double)count;
        done++;
    }
    return sum / (double)count;
}

static void check_settles(struct run run, double least)
{
    play(&run, 80);
    assert_between(play(&run, 40), least, 1);
    assert_between(run.held, 0, 0.6);
    ntcq_predictor_destroy(run.predictor);
}

TEST(it_foresees_rays_at_whole_and_fractional_leads)
{
    check_settles(begin(2), 0.98);
    check_settles(begin(2.5), 0.97);
    check_settles(begin(9), 0.93);
}

TEST(it_foresees_through_a_random_phase_delay_and_gain)
{
    struct run run = begin(2);

    run.jitters = true;
    check_settles(run, 0.97);
}

TEST(it_steps_over_lost_frames_even_where_it_is_not_told)
{
    for (int hides = 0; hides <= 1; hides++) {
        struct run run = begin(2);

        play(&run, 40);
        run.loss = 0.1;
        run.hides_losses = hides;
        check_settles(run, hides ? 0.93 : 0.97);
    }
}

TEST(it_takes_frames_at_uneven_times)
{
    struct run run = begin(2);

    run.gaps[0] = 0.7;
    run.gaps[1] = 1.3;
    check_settles(run, 0.95);
}

TEST(it_finds_the_pace_of_a_source_that_sends_few_of_its_frames)
{
    struct run run = begin(100);

    run.pace = 1.0 / 50;
    run.gaps[0] = run.gaps[1] = 50;
    check_settles(run, 0.98);
}

TEST(a_lead_of_zero_takes_out_noise)
{
    struct run run = begin(0);

    play(&run, 80);

    const double gain = play(&run, 40);
    assert_between((1 - gain) / (1 - run.held), 0, 0.6);
    ntcq_predictor_destroy(run.predictor);
}

TEST(one_strange_frame_costs_little_and_a_new_scene_is_soon_learned)
{
    struct run run = begin(2);

    play(&run, 80);
    run.scene = 2;
    play(&run, 1);
    run.scene = 1;
    assert_between(play(&run, 5), 0.97, 1);
    run.scene = 2;
    play(&run, 30);
    assert_between(play(&run, 10), 0.95, 1);
    ntcq_predictor_destroy(run.predictor);
}

TEST(it_keeps_up_with_a_user_who_sets_off)
{
    struct run run = begin(2);

    run.pace = 0;
    play(&run, 250);
    run.time = 0;
    run.pace = 2;
    play(&run, 50);
    assert_between(play(&run, 20), 0.95, 1);
    ntcq_predictor_destroy(run.predictor);
}

TEST(what_is_refused_changes_nothing_and_a_reset_forgets_all)
{
    struct run runs[] = {begin(2), begin(2)};
    frame estimate;
    frame target;

    play(&runs[1], 50);
    ntcq_predictor_reset(runs[1].predictor);
    runs[1] = (struct run){runs[1].predictor, runs[0].random, 1, 0, 2, 1, {1, 1}};
    assert_true(play(&runs[0], 30) == play(&runs[1], 30));

    const double refused[][2] = {{30, 2},  {29, 2},   {NAN, 2},  {INFINITY, 2},
                                 {31, -1}, {31, NAN}, {31, 1001}};
    channel_at(3, 0, estimate);
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_int_equal(ntcq_predict(runs[1].predictor, estimate, SIZE, refused[i][0],
                                      refused[i][1], target, SIZE),
                         NTCQ_BAD_TIME);
    assert_int_equal(ntcq_predict(runs[1].predictor, estimate, SIZE - 1, 31, 2, target, SIZE),
                     NTCQ_BAD_LENGTH);
    assert_int_equal(ntcq_predict(runs[1].predictor, estimate, SIZE, 31, 2, target, SIZE - 1),
                     NTCQ_BAD_LENGTH);
    estimate[7] = NAN;
    assert_int_equal(ntcq_predict(runs[1].predictor, estimate, SIZE, 31, 2, target, SIZE),
                     NTCQ_SKIPPED);
    memset(estimate, 0, sizeof estimate);
    assert_int_equal(ntcq_predict(runs[1].predictor, estimate, SIZE, 31, 2, target, SIZE),
                     NTCQ_SKIPPED);

    assert_true(play(&runs[0], 30) == play(&runs[1], 30));

    /* A copy goes on as its model does, whatever it had learned itself. */
    ntcq_predictor *const other = runs[1].predictor;
    play(&runs[1], 7);
    assert_int_equal(ntcq_predictor_copy(other, runs[0].predictor), NTCQ_OK);
    runs[1] = runs[0];
    runs[1].predictor = other;
    assert_true(play(&runs[0], 30) == play(&runs[1], 30));
    ntcq_predictor_destroy(runs[0].predictor);
    ntcq_predictor_destroy(runs[1].predictor);
}

/* Runs of frames that are noise, or still, or have few entries or unused subcarriers, at any scale.
 */
static void make_awkward(struct random *random, size_t size, size_t width, ntcq_complex *estimate)
{
    static const float scales[] = {1, 1, 1e-3F, 1e-20F, 1e-42F, 1e30F};
    const uint64_t kind = random_below(random, 4);
    const float scale = scales[random_below(random, COUNT_OF(scales))];

    for (size_t i = 0; i < size; i++) {
        const float own = kind == 0 && i >= width ? 1e-21F : 1;

        estimate[i] = kind == 1 ? scale : (ntcq_complex)(scale * own * random_gaussian(random));
        if ((kind == 2 && i > 0) || (kind == 3 && i / width % 2))
            estimate[i] = 0;
    }
}

TEST(any_input_of_any_shape_gives_a_finite_target_that_is_not_zero)
{
    static const struct ntcq_matrix_settings shapes[] = {
        {2}, {3, 2, 5, 2}, {6, 1, 7, 100, 1, 2}, {4, 3, 20, 3, 2}, {2, 1, 1, 1, 1, 2}};
    struct random random = random_seeded(2, 0);
    ntcq_complex estimate[240];
    ntcq_complex target[240];

    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        const size_t width = shapes[i].antenna_count * (i ? shapes[i].rx_count : 1);
        const size_t size = width * (i ? shapes[i].subcarrier_count : 1);
        ntcq_predictor *predictor = create(&shapes[i]);
        double time = -100;

        for (size_t k = 0; k < 2000; k++) {
            const double ahead = k % 97 ? 3 * random_uniform(&random) : NTCQ_MAX_AHEAD;
            double energy = 0;

            if (k == 0 || random_below(&random, k < 1000 ? 2 : 80) == 0)
                make_awkward(&random, size, width, estimate);
            time += k % 7 ? 1 : 0.01 + 5 * random_uniform(&random);
            memset(target, 0, sizeof target);
            assert_int_equal(
                ntcq_predict(predictor, estimate, size, time, ahead, target, COUNT_OF(target)),
                NTCQ_OK);
            for (size_t j = 0; j < COUNT_OF(target); j++)
                energy += cabs(target[j]);
            assert_between(energy, DBL_MIN, DBL_MAX);
        }
        ntcq_predictor_destroy(predictor);
    }
}

TEST(a_subband_keeps_its_strength_and_an_unused_one_stays_zero)
{
    ntcq_predictor *predictor = create(&usual);
    frame estimate;
    frame target;

    for (size_t k = 0; k < 60; k++) {
        channel_at(1, (double)k, estimate);
        memset(estimate + 3 * ANTENNAS, 0, ANTENNAS * sizeof *estimate);
        assert_int_equal(ntcq_predict(predictor, estimate, SIZE, (double)k, 2, target, SIZE),
                         NTCQ_OK);
    }
    for (size_t first = 0; first < SIZE; first += ANTENNAS) {
        double energies[2] = {0};

        for (size_t i = first; i < first + ANTENNAS; i++) {
            energies[0] += creal(conj(estimate[i]) * estimate[i]);
            energies[1] += creal(conj(target[i]) * target[i]);
        }
        assert_between(energies[1], 0.9999 * energies[0], 1.0001 * energies[0]);
    }
    ntcq_predictor_destroy(predictor);
}

TEST(bad_settings_are_named)
{
    static const struct {
        struct ntcq_matrix_settings settings;
        const char *word;
    } cases[] = {
        {{1}, "antennas"},
        {{1025}, "antennas"},
        {{8, 1, 4097}, "subcarriers"},
        {{1024, 2, 4096}, "entries"},
        {{8, UINT32_MAX}, "entries"},
        {{8, .row_count = 3}, "rows"},
        {{6, .row_count = 2, .polarization_count = 2}, "polarizations"},
        {{8, .reserved = {[2] = 1}}, "reserved"},
        {{8, .fft_order = 2}, "fft_order"},
        {{2, .layer_count = 3}, "layers"},
        {{8, .layer_count = 5}, "layers"},
    };

    assert_null(ntcq_check_matrix_settings(&usual));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ntcq_predictor *predictor = (ntcq_predictor *)cases;

        assert_non_null(strstr(ntcq_check_matrix_settings(&cases[i].settings), cases[i].word));
        assert_int_equal(ntcq_predictor_create(&cases[i].settings, &predictor), NTCQ_BAD_SETTINGS);
        assert_null(predictor);
    }
}

TEST(only_its_making_allocates_and_each_allocation_may_fail)
{
    ntcq_predictor *predictor = NULL;
    long count = 0;

    for (; !predictor; count++) {
        allowance = count;

        const enum ntcq_status status = ntcq_predictor_create(&usual, &predictor);
        assert_int_equal(status, allowance < 0 ? NTCQ_NO_MEMORY : NTCQ_OK);
    }
    assert_true(count > 10);

    struct run run = {predictor, random_seeded(1, 1), 1, 0, 2.5, 1, {1, 3}};
    play(&run, 100);
    assert_int_equal(allowance, 0);
    allowance = -1;
    ntcq_predictor_destroy(predictor);
}

/* A second lead is asked for too, which must change nothing. */
TEST(observing_and_forecasting_are_predicting_in_two_steps)
{
    const struct ntcq_matrix_settings grouped = {ANTENNAS, 1, SUBCARRIERS, 3, .layer_count = 2};
    const size_t weights = SIZE / 3 * 2;
    ntcq_predictor *whole = create(&grouped);
    ntcq_predictor *halves[] = {create(&grouped), create(&grouped)};
    ntcq_reducer *reducer;
    frame estimate;
    frame expected;
    frame found;

    assert_int_equal(ntcq_reducer_create(&grouped, &reducer), NTCQ_OK);
    assert_int_equal(ntcq_forecast(halves[0], 2, found, SIZE), NTCQ_NO_STATE);
    for (int time = 0; time < 100; time++) {
        channel_at(1, time, estimate);
        assert_int_equal(ntcq_observe(halves[0], estimate, SIZE, time, found, weights - 1),
                         NTCQ_BAD_LENGTH);
        assert_int_equal(ntcq_observe(halves[0], estimate, SIZE, time, found, SIZE), NTCQ_OK);
        ntcq_reduce(reducer, estimate, SIZE, expected, SIZE);
        for (size_t i = 0; i < weights; i++)
            assert_between(cabsf(found[i] - expected[i]), 0, 1e-3);

        ntcq_predictor_copy(halves[1], halves[0]);
        ntcq_predict(whole, estimate, SIZE, time, 2, expected, SIZE);
        for (size_t i = 0; i < 2; i++) {
            assert_int_equal(ntcq_forecast(halves[i], -1, found, SIZE), NTCQ_BAD_TIME);
            assert_int_equal(ntcq_forecast(halves[i], 2, found, SIZE), NTCQ_OK);
            assert_memory_equal(found, expected, weights * sizeof *found);
            assert_int_equal(ntcq_forecast(halves[i], 3.5, found, SIZE), NTCQ_OK);
        }
    }
    ntcq_predictor_reset(halves[0]);
    assert_int_equal(ntcq_forecast(halves[0], 2, found, SIZE), NTCQ_NO_STATE);
    ntcq_reducer_destroy(reducer);
    ntcq_predictor_destroy(whole);
    ntcq_predictor_destroy(halves[0]);
    ntcq_predictor_destroy(halves[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(observing_and_forecasting_are_predicting_in_two_steps),
        cmocka_unit_test(it_foresees_rays_at_whole_and_fractional_leads),
        cmocka_unit_test(it_foresees_through_a_random_phase_delay_and_gain),
        cmocka_unit_test(it_steps_over_lost_frames_even_where_it_is_not_told),
        cmocka_unit_test(it_takes_frames_at_uneven_times),
        cmocka_unit_test(it_finds_the_pace_of_a_source_that_sends_few_of_its_frames),
        cmocka_unit_test(a_lead_of_zero_takes_out_noise),
        cmocka_unit_test(one_strange_frame_costs_little_and_a_new_scene_is_soon_learned),
        cmocka_unit_test(it_keeps_up_with_a_user_who_sets_off),
        cmocka_unit_test(what_is_refused_changes_nothing_and_a_reset_forgets_all),
        cmocka_unit_test(any_input_of_any_shape_gives_a_finite_target_that_is_not_zero),
        cmocka_unit_test(a_subband_keeps_its_strength_and_an_unused_one_stays_zero),
        cmocka_unit_test(bad_settings_are_named),
        cmocka_unit_test(only_its_making_allocates_and_each_allocation_may_fail),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
