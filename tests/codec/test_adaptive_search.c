/* The parts of the adaptive encoder's search, each against a slow and plain way to the same end. */
#include <complex.h>
#include <stdlib.h>

#include "adaptive/format/block.h"
#include "adaptive/search/magnitude_search.h"
#include "adaptive/search/phase_search.h"
#include "adaptive/search/target.h"
#include "check.h"
#include "sim/random.h"
#include "trellis/kernel.h"

static void fill(struct cfloat *x, size_t count, double deviation, struct random *random)
{
    for (size_t i = 0; i < count; i++) {
        const double complex value = deviation * random_gaussian(random);

        x[i] = (struct cfloat){(float)creal(value), (float)cimag(value)};
    }
}

static double match_of(const struct phases *phases, const uint16_t *magnitudes,
                       const struct cfloat *coefficients, size_t size)
{
    struct cfloat rebuilt[MAX_BLOCK];

    phases_rebuild(phases, magnitudes, size, rebuilt);
    return inner_of(coefficients, rebuilt, size).re;
}

/* Counts through all the symbols, and returns false after the last. */
static bool next_symbols(struct phases *phases)
{
    for (size_t i = 0; i < phases->count; i++) {
        if (++phases->symbols[i] < phases->sizes[i])
            return true;
        phases->symbols[i] = 0;
    }
    return false;
}

/* It takes a series for the cosine, and leaves out how far the decoder shrinks each point. */
TEST(the_phase_search_comes_near_an_exhaustive_one)
{
    enum { SIZE = 5 };
    static struct phases phases;
    struct random random = random_seeded(1, 0);
    double found_sum = 0;
    double best_sum = 0;

    for (unsigned trial = 0; trial < 300; trial++) {
        const uint16_t magnitudes[SIZE] = {1, 2, 1, 1, (uint16_t)(trial % 3)};
        struct cfloat coefficients[SIZE];
        double best = -INFINITY;

        fill(coefficients, SIZE, 1, &random);
        phases_allocate(&phases, magnitudes, SIZE, false, 7 + trial % 7);
        memset(phases.symbols, 0, sizeof phases.symbols);
        do
            best = fmax(best, match_of(&phases, magnitudes, coefficients, SIZE));
        while (next_symbols(&phases));

        phases_search(&phases, magnitudes, coefficients);
        for (size_t i = 0; i < phases.count; i++)
            assert_in_range(phases.symbols[i], 0, phases.sizes[i] - 1);
        found_sum += match_of(&phases, magnitudes, coefficients, SIZE);
        best_sum += best;
    }
    assert_between(found_sum / best_sum, 0.999, 1);
}

TEST(each_lane_counts_about_the_bits_that_the_coder_takes)
{
    enum { SUBBANDS = 5, ANTENNAS = 24, SIZE = SUBBANDS * ANTENNAS, BUDGET = 400 };
    static struct expectation expectation;
    static struct block_report report;
    static struct magnitude_trials trials;
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);
    struct random random = random_seeded(1, 0);
    float sizes[SIZE];

    settings.subband_count = SUBBANDS;
    settings.budget = BUDGET;
    struct model *model = calloc(1, model_size(&settings, false));
    model_init(model, &settings, NULL);
    expectation_make(&expectation, model, 0);
    report.method = (struct method){PREDICT_NOTHING, BASIS_BEAMS, QUANTIZE_POLAR};

    const double room = block_room(&expectation, &report.method);
    block_prepare(&expectation, &report, room);
    for (unsigned round = 0; round < 50; round++) {
        for (size_t i = 0; i < SIZE; i++)
            sizes[i] = (float)(cabs(random_gaussian(&random)) * 30 / (double)(1 + i));
        trials.scales = (floats){0.1F, 0.2F, 0.3F, 0.5F, 0.7F, 1, 1.4F, 2};
        trials.price_factors = floats_all(1);
        trials.rooms = floats_all((float)room);
        magnitudes_choose(&report.setting, sizes, &trials);
        for (size_t lane = 0; lane < LANES; lane++) {
            for (size_t i = 0; i < SIZE; i++) {
                report.magnitudes[i] = (uint16_t)trials.magnitudes[i][lane];
                assert_between(report.magnitudes[i] - trials.scales[lane] * sizes[i], -1.41, 0.61);
            }

            const struct coder coder = block_begin_writing(&expectation, &report, NULL, 0);
            assert_between(room - coder_room(&coder) - trials.bits[lane], -1, 1);
            assert_int_equal(trials.counts[lane], report.phases.count);
        }
    }
    free(model);
}

/* The sum of the nearest distances, over many samples. A slack of 0 stands for no pruning. */
static double nearest_over_phases(float slack)
{
    enum { STAGES = 64, PHASES = 16 };
    struct random random = random_seeded(1, 0);
    struct trellis trellis;
    double sum = 0;

    assert_true(trellis_init(&trellis, 64, STAGES, kernel_find(NTCQ_KERNEL_AUTO)->trellis));
    for (size_t i = 0; i < STAGES; i++)
        trellis_set_stage(&trellis, i, i < 2 ? 3 : 2, 1 / sqrt(STAGES));
    for (unsigned trial = 0; trial < 100; trial++) {
        struct pruning pruning = pruning_begin(slack, INFINITY);
        struct cfloat samples[STAGES];

        fill(samples, STAGES, 1 / sqrt(STAGES), &random);
        for (unsigned phase = 0; phase < PHASES; phase++) {
            if (slack > 0)
                trellis_try_pruned(&trellis, &samples->re, turn_of(phase, PHASES), &pruning);
            else
                trellis_try(&trellis, &samples->re, turn_of(phase, PHASES), 0, ANY_STATE,
                            &pruning.nearest);
        }
        sum += pruning.nearest;
    }
    trellis_free(&trellis);
    return sum;
}

TEST(pruning_loses_little_and_with_much_slack_nothing)
{
    const double full = nearest_over_phases(0);

    assert_between(nearest_over_phases(100) / full, 1, 1);
    assert_between(nearest_over_phases(0.6F) / full, 1.00001, 1.01);
}

TEST(a_reshaped_block_still_has_every_subbands_direction)
{
    enum { SUBBANDS = 7, ANTENNAS = 6, SIZE = SUBBANDS * ANTENNAS };
    static struct target target;
    const struct layout layout = {{SUBBANDS, ANTENNAS, 1}, 1, SUBBANDS, SIZE, 100};
    struct random random = random_seeded(1, 0);
    struct cfloat estimate[SIZE];
    struct cfloat other[SIZE];
    struct cfloat blocks[3][SIZE];

    fill(estimate, SIZE, 1e10, &random);
    fill(other, SIZE, 0.1, &random);
    target_take(&target, &layout, 0, estimate);
    target_align(&target, blocks[0]);
    target_follow(&target, other, blocks[1]);
    memcpy(blocks[2], other, sizeof other);
    target_approach(&target, 0.5F, blocks[2]);
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        assert_between(energy_of(blocks[i], SIZE), 1 - 1e-5, 1 + 1e-5);
        assert_between(target_loss(&target, blocks[i]), 0, 1e-9);
    }
    assert_between(target_loss(&target, other), 0.6, 1); /* 1 - 1 / ANTENNAS on average */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_phase_search_comes_near_an_exhaustive_one),
        cmocka_unit_test(each_lane_counts_about_the_bits_that_the_coder_takes),
        cmocka_unit_test(pruning_loses_little_and_with_much_slack_nothing),
        cmocka_unit_test(a_reshaped_block_still_has_every_subbands_direction),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
