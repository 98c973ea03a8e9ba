/* The adaptive mode's parts, and the agreement of its two ends. */
#include <stdlib.h>

#include "adaptive/adaptive.h"
#include "adaptive/format/projection.h"
#include "adaptive/search/aim.h"
#include "check.h"
#include "sim/channel.h"
#include "sim/multipath.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#define MOST_WEIGHTS 2048

static void fill(struct cfloat *x, size_t count, struct random *random)
{
    for (size_t i = 0; i < count; i++) {
        const double complex z = random_gaussian(random);

        x[i] = (struct cfloat){(float)creal(z), (float)cimag(z)};
    }
}

TEST(the_functions_that_stand_in_for_libm_agree_with_it)
{
    for (unsigned i = 0; i < 5000; i++) {
        const double x = i / 100.0 - 25;

        assert_between(binary_power(x) / exp2(x), 1 - 4e-6, 1 + 4e-6);
        assert_between(binary_log(exp2(x)) - x, -2e-6, 2e-6);
        assert_between(turn_of(i, 4999).re - cos(2 * M_PI * i / 4999), -2e-9, 2e-9);
        assert_between(turn_of(i, 4999).im - sin(2 * M_PI * i / 4999), -2e-9, 2e-9);
    }
}

TEST(a_plane_wave_becomes_the_first_beam_and_comes_back)
{
    static const unsigned shapes[][MAX_AXES] = {
        {1, 1, 64, 1}, {13, 1, 42, 1}, {3, 4, 6, 2}, {1, 1, 97, 1}};
    struct cfloat turns[MAX_BLOCK];
    struct cfloat wave[MAX_BLOCK];
    struct cfloat beams[MAX_BLOCK];
    struct grid grid;
    struct aimer aimer;

    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++) {
        grid_init(&grid, shapes[shape], turns);
        for (size_t i = 0; i < grid.size; i++) {
            double angle = 0;

            for (const struct axis *axis = grid.axes; axis < grid.axes + grid.axis_count; axis++)
                angle +=
                    2 * M_PI * 5 * (double)(i / axis->stride % axis->length) / aim_step_count(axis);
            beams[i] = wave[i] = (struct cfloat){(float)cos(angle), (float)sin(angle)};
        }

        aimer_init(&aimer, &grid);
        fourier_to_beams(&grid, &(struct aim){{0}}, beams);

        const struct aim aim = aim_find(&aimer, &grid, wave, beams);
        memcpy(beams, wave, sizeof beams);
        fourier_to_beams(&grid, &aim, beams);
        assert_between(cfloat_energy(beams[0]) / (double)grid.size, 0.9999, 1.0001);

        fill(wave, grid.size, &(struct random){shape});
        memcpy(beams, wave, sizeof beams);
        fourier_to_beams(&grid, &aim, beams);
        fourier_from_beams(&grid, &aim, beams);
        add_multiple(beams, (struct cfloat){-1, 0}, wave, grid.size);
        assert_between(energy_of(beams, grid.size), 0, 1e-6);
    }
}

TEST(the_learner_finds_a_subspace_and_keeps_its_basis_orthonormal)
{
    enum { ORDER = 21, RANK = 3 };
    struct learner *learner = aligned_alloc(
        sizeof(floats), learner_size(ORDER) / sizeof(floats) * sizeof(floats) + sizeof(floats));
    struct random random = random_seeded(1, 0);
    struct cfloat spans[RANK][ORDER];
    float floor[ORDER];
    size_t strong_count = 0;

    learner_init(learner, ORDER, 1);
    fill(spans[0], (size_t)RANK * ORDER, &random);
    for (size_t i = 0; i < ORDER; i++)
        floor[i] = 1e-3F;
    for (unsigned round = 0; round < 20000; round++) {
        struct cfloat weights[RANK];
        struct cfloat x[ORDER] = {{0}};

        fill(weights, RANK, &random);
        for (size_t k = 0; k < RANK; k++)
            add_multiple(x, weights[k], spans[k], ORDER);
        const double energy = energy_of(x, ORDER);
        rows_to_basis(learner_basis(learner), x, 1);
        assert_between(energy_of(x, ORDER) / energy, 1 - 1e-4, 1 + 1e-4);
        WIDEST(learner_add)(learner, 0.98F, (struct samples){x, floor, 1, 0, 1});
        learner_improve(learner, 8, 0);
    }
    for (size_t i = 0; i < ORDER; i++)
        strong_count += learner_variance(learner, i) > 0.06F; /* the floor adds up to 0.05 */
    assert_int_equal(strong_count, RANK);
    free(learner);
}

static void flush_subnormals(bool flushes)
{
#ifdef __x86_64__
    _mm_setcsr(flushes ? _mm_getcsr() | 0x8040 : _mm_getcsr() & ~0x8040U);
#else
    (void)flushes;
#endif
}

/* A moving channel, then a long still one with dead antennas, under which the state decays. */
static void next_estimate(struct multipath *channel, unsigned frame, ntcq_complex *estimate)
{
    const size_t count = shape_weights(channel->config.shape);

    if (frame < 20)
        multipath_next(channel, estimate);
    for (size_t i = 0; frame == 20 && i < count; i++)
        estimate[i] = i % 7 == 0 ? estimate[i] : 0;
}

static bool states_are_equal(const ntcq_decoder *a, const ntcq_decoder *b)
{
    const struct model *first = &((const struct adaptive_decoder *)a)->model;
    const struct model *second = &((const struct adaptive_decoder *)b)->model;

    return memcmp((const uint8_t *)first->head, (const uint8_t *)second->head, first->state_size) ==
           0;
}

static void check_agreement(struct ntcq_settings settings, unsigned frame_count)
{
    static ntcq_complex estimate[MOST_WEIGHTS];
    static uint8_t reports[2][2 * MOST_WEIGHTS];
    struct multipath channel;
    ntcq_encoder *encoders[2];
    ntcq_decoder *decoder;

    multipath_init(&channel,
                   &(struct multipath_config){shape_of(&settings), 4, 0, 3e-7, 1e7, 3, 2.5e9, 5e-3},
                   1);
    assert_int_equal(ntcq_decoder_create(&settings, &decoder), NTCQ_OK);
    assert_int_equal(ntcq_encoder_create(&settings, &encoders[0]), NTCQ_OK);
    settings.kernel = NTCQ_KERNEL_SCALAR;
    assert_int_equal(ntcq_encoder_create(&settings, &encoders[1]), NTCQ_OK);

    for (unsigned frame = 0; frame < frame_count; frame++) {
        struct ntcq_outcome outcome;
        size_t position = 0;

        next_estimate(&channel, frame, estimate);
        for (size_t i = 0; i < (frame < 24 ? 2 : 1); i++)
            assert_int_equal(ntcq_encode(encoders[i], estimate, reports[i], &outcome), NTCQ_OK);
        if (frame < 24)
            assert_memory_equal(reports[0], reports[1], ntcq_max_report_bytes(&settings));
        assert_int_equal(outcome.bit_count, settings.budget);
        assert_int_equal(ntcq_decode(decoder, reports[0], settings.budget - 1, &position),
                         NTCQ_TRUNCATED);

        flush_subnormals(true);
        assert_int_equal(ntcq_decode(decoder, reports[0], settings.budget, &position), NTCQ_OK);
        flush_subnormals(false);
        assert_true(states_are_equal(decoder, ntcq_encoder_mirror(encoders[0])));
    }
    ntcq_encoder_destroy(encoders[0]);
    ntcq_encoder_destroy(encoders[1]);
    ntcq_decoder_destroy(decoder);
}

TEST(both_ends_agree_whatever_the_kernel_and_the_treatment_of_subnormals)
{
    static const unsigned cases[][5] = {
        /* antennas, subbands, rows, budget, frames */
        {2, 1, 1, 2, 100},  {12, 1, 2, 25, 15000}, {8, 3, 1, 384, 3000},  {64, 1, 4, 131, 300},
        {97, 1, 1, 50, 40}, {5, 70, 1, 301, 30},   {1024, 2, 1, 600, 24},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ntcq_settings settings = ntcq_default_settings(cases[i][0]);

        settings.subband_count = cases[i][1];
        settings.row_count = cases[i][2];
        settings.budget = cases[i][3];
        check_agreement(settings, cases[i][4]);
        for (settings.effort = NTCQ_EFFORT_FAST; settings.effort <= NTCQ_EFFORT_BEST;
             settings.effort++)
            check_agreement(settings, 6);
    }
}

/* With so few bits, only the usual level fits beside a predictor. */
TEST(a_still_channel_is_closed_in_on_with_six_bits_a_report)
{
    enum { ANTENNAS = 8, USERS = 10 };
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);

    settings.budget = 6;
    for (settings.effort = 0; settings.effort <= NTCQ_EFFORT_BEST; settings.effort++) {
        struct random random = random_seeded(1, 0);
        double sum = 0;

        for (unsigned user = 0; user < USERS; user++) {
            struct cfloat estimate[ANTENNAS];
            struct ntcq_outcome outcome;
            ntcq_encoder *encoder;

            fill(estimate, ANTENNAS, &random);
            assert_int_equal(ntcq_encoder_create(&settings, &encoder), NTCQ_OK);
            for (unsigned frame = 0; frame < 200; frame++)
                ntcq_encode(encoder, (ntcq_complex *)estimate, (uint8_t[1]){0}, &outcome);
            sum += outcome.gain;
            ntcq_encoder_destroy(encoder);
        }
        assert_between(sum / USERS, 0.85, 1); /* 6 bits alone give under 0.5 */
    }
}

TEST(no_training_report_spoils_a_beam_that_was_exact)
{
    enum { ANTENNAS = 13 };
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);
    ntcq_complex estimate[ANTENNAS];
    struct ntcq_outcome outcome;
    ntcq_encoder *encoder;

    for (size_t i = 0; i < ANTENNAS; i++)
        estimate[i] = 1;
    settings.budget = 20;
    for (settings.effort = 0; settings.effort <= NTCQ_EFFORT_BEST; settings.effort++) {
        assert_int_equal(ntcq_encoder_create(&settings, &encoder), NTCQ_OK);
        for (unsigned frame = 0; frame < 50; frame++) {
            ntcq_encode(encoder, estimate, (uint8_t[3]){0}, &outcome);
            assert_between(outcome.gain, 0.999, 1);
        }
        ntcq_encoder_destroy(encoder);
    }
}

TEST(any_bits_give_unit_beams)
{
    struct ntcq_settings settings = ntcq_default_settings(6);
    struct random random = random_seeded(1, 0);
    ntcq_decoder *decoder;

    settings.subband_count = 3;
    assert_int_equal(ntcq_decoder_create(&settings, &decoder), NTCQ_OK);
    for (unsigned frame = 0; frame < 30000; frame++) {
        const uint64_t patterns[] = {random_bits(&random), 0, UINT64_MAX};

        assert_int_equal(
            ntcq_decode(decoder, (const uint8_t *)&patterns[frame / 2000 % 3], 64, &(size_t){0}),
            NTCQ_OK);
        for (size_t i = 0; i < settings.subband_count; i++)
            assert_between(channel_energy(ntcq_decoder_beam(decoder) + 6 * i, 6), 1 - 1e-5,
                           1 + 1e-5);
    }
    ntcq_decoder_destroy(decoder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_functions_that_stand_in_for_libm_agree_with_it),
        cmocka_unit_test(a_plane_wave_becomes_the_first_beam_and_comes_back),
        cmocka_unit_test(the_learner_finds_a_subspace_and_keeps_its_basis_orthonormal),
        cmocka_unit_test(both_ends_agree_whatever_the_kernel_and_the_treatment_of_subnormals),
        cmocka_unit_test(a_still_channel_is_closed_in_on_with_six_bits_a_report),
        cmocka_unit_test(no_training_report_spoils_a_beam_that_was_exact),
        cmocka_unit_test(any_bits_give_unit_beams),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
