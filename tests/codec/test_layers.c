/* Several layers in each mode: what the decoder promises, and that the two ends agree. */
#include <string.h>

#include "check.h"
#include "sim/complex_math.h"
#include "sim/random.h"

#define SUBBANDS 3
#define ANTENNAS 8
#define LAYERS   3
#define WEIGHTS  ((size_t)SUBBANDS * LAYERS * ANTENNAS)

static const enum ntcq_mode modes[] = {NTCQ_MODE_MEMORYLESS, NTCQ_MODE_DIFFERENTIAL,
                                       NTCQ_MODE_ADAPTIVE};

struct ends {
    struct ntcq_settings settings;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    ntcq_complex estimate[WEIGHTS];
    uint8_t report[WEIGHTS];
    struct ntcq_outcome outcome;
};

static struct ends open_ends(enum ntcq_mode mode)
{
    struct ends ends = {ntcq_default_settings(ANTENNAS)};

    ends.settings.mode = mode;
    ends.settings.bits = 3;
    ends.settings.subband_count = SUBBANDS;
    ends.settings.layer_count = LAYERS;
    assert_true(ntcq_max_report_bytes(&ends.settings) <= sizeof ends.report);
    assert_int_equal(ntcq_encoder_create(&ends.settings, &ends.encoder), NTCQ_OK);
    assert_int_equal(ntcq_decoder_create(&ends.settings, &ends.decoder), NTCQ_OK);
    return ends;
}

static void close_ends(struct ends *ends)
{
    ntcq_encoder_destroy(ends->encoder);
    ntcq_decoder_destroy(ends->decoder);
}

/* The layers are columns of the DFT, with each antenna turned by a phase of its own. */
static void make_estimate(struct ends *ends, unsigned seed, const double energies[LAYERS])
{
    struct random random = random_seeded(seed, 0);

    for (size_t subband = 0; subband < SUBBANDS; subband++) {
        for (size_t i = 0; i < ANTENNAS; i++) {
            const double phase = random_uniform(&random);

            for (size_t layer = 0; layer < LAYERS; layer++)
                ends->estimate[(subband * LAYERS + layer) * ANTENNAS + i] =
                    (ntcq_complex)(sqrt(energies[layer] / ANTENNAS) *
                                   turned_by(phase + (double)(layer * i) / ANTENNAS));
        }
    }
}

static double overlap(const ntcq_complex *x, const ntcq_complex *y, size_t count)
{
    double complex sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += conj(x[i]) * y[i];
    return power_of(sum);
}

static void check_promises(const ntcq_decoder *decoder)
{
    const struct frame_shape shape = shape_of(&decoder->settings);
    const float *strengths = ntcq_decoder_strengths(decoder);
    const size_t length = shape.antenna_count;
    double sum = 0;

    for (size_t i = 0; i < shape.layer_count; i++) {
        assert_between(strengths[i], 0, i ? strengths[i - 1] : 1);
        sum += strengths[i];
        for (size_t subband = 0; subband < shape.subband_count; subband++) {
            const ntcq_complex *beams =
                ntcq_decoder_beam(decoder) + subband * shape.layer_count * length;

            for (size_t k = 0; k <= i; k++)
                assert_between(overlap(beams + k * length, beams + i * length, length) -
                                   (k == i && strengths[i] > 0),
                               k == i ? -1e-5 : 0, k == i ? 1e-5 : 1e-11);
        }
    }
    assert_between(sum, 0.99999, 1.00001);
}

static void send(struct ends *ends)
{
    const ntcq_decoder *mirror = ntcq_encoder_mirror(ends->encoder);
    size_t position = 0;

    assert_int_equal(ntcq_encode(ends->encoder, ends->estimate, ends->report, &ends->outcome),
                     NTCQ_OK);
    assert_int_equal(ntcq_decode(ends->decoder, ends->report, ends->outcome.bit_count, &position),
                     NTCQ_OK);
    assert_int_equal(position, ends->outcome.bit_count);
    assert_memory_equal(ntcq_decoder_beam(ends->decoder), ntcq_decoder_beam(mirror),
                        sizeof ends->estimate);
    assert_memory_equal(ntcq_decoder_strengths(ends->decoder), ntcq_decoder_strengths(mirror),
                        LAYERS * sizeof(float));
    check_promises(ends->decoder);
}

TEST(layers_come_out_strongest_first_with_their_strengths)
{
    static const double energies[] = {2, 7, 0.6};
    static const size_t order[] = {1, 0, 2};

    for (size_t mode = 0; mode < COUNT_OF(modes); mode++) {
        struct ends ends = open_ends(modes[mode]);

        make_estimate(&ends, 1, energies);
        for (size_t k = 0; k < 20; k++)
            send(&ends);
        assert_between(ends.outcome.gain, 0.85, 1);
        for (size_t i = 0; i < LAYERS; i++) {
            const double energy = energies[order[i]];

            assert_between(ntcq_decoder_strengths(ends.decoder)[i] / (energy / 9.6), 0.8, 1.25);
            assert_between(overlap(ntcq_decoder_beam(ends.decoder) + i * ANTENNAS,
                                   ends.estimate + order[i] * ANTENNAS, ANTENNAS) /
                               energy,
                           0.7, 1.0001);
        }
        close_ends(&ends);
    }
}

TEST(empty_layers_give_up_their_bits)
{
    for (size_t mode = 0; mode < COUNT_OF(modes); mode++) {
        struct ends ends = open_ends(modes[mode]);

        make_estimate(&ends, 1, (double[]){1, 1, 1});
        send(&ends);

        const struct ntcq_outcome full = ends.outcome;
        ntcq_decoder_reset(ntcq_encoder_mirror(ends.encoder));
        ntcq_decoder_reset(ends.decoder);
        make_estimate(&ends, 1, (double[]){1, 1e-5, 0});
        send(&ends);
        assert_true(ntcq_decoder_strengths(ends.decoder)[1] == 0);
        if (modes[mode] == NTCQ_MODE_ADAPTIVE)
            assert_between((1 - ends.outcome.gain) / (1 - full.gain), 0, 0.2);
        else
            assert_int_equal(ends.outcome.bit_count, 8 + (full.bit_count - 8) / LAYERS);
        close_ends(&ends);
    }
}

TEST(the_ends_agree_as_ranks_come_and_go_and_states_are_copied_or_reset)
{
    struct random random = random_seeded(1, 0);

    for (size_t mode = 0; mode < COUNT_OF(modes); mode++) {
        struct ends ends = open_ends(modes[mode]);

        for (unsigned k = 0; k < 200; k++) {
            double energies[LAYERS];

            for (size_t i = 0; i < LAYERS; i++)
                energies[i] =
                    i && random_below(&random, 3) == 0 ? 0 : exp(-9 * random_uniform(&random));
            make_estimate(&ends, k / 10, energies);
            if (k % 13 == 0)
                memset(ends.estimate, 0, sizeof ends.estimate / SUBBANDS);
            if (k % 11 == 0) /* the same layer twice */
                memcpy(&ends.estimate[WEIGHTS - ANTENNAS],
                       &ends.estimate[WEIGHTS - 2 * (size_t)ANTENNAS],
                       ANTENNAS * sizeof(ntcq_complex));
            send(&ends);

            ntcq_decoder_destroy(ends.decoder);
            assert_int_equal(ntcq_decoder_create(&ends.settings, &ends.decoder), NTCQ_OK);
            if (k % 50 == 49)
                ntcq_decoder_reset(ntcq_encoder_mirror(ends.encoder));
            else
                assert_int_equal(ntcq_decoder_copy(ends.decoder, ntcq_encoder_mirror(ends.encoder)),
                                 NTCQ_OK);
        }
        close_ends(&ends);
    }
}

TEST(a_report_that_is_cut_short_or_has_no_state_changes_nothing)
{
    for (size_t mode = 0; mode < COUNT_OF(modes); mode++) {
        struct ends ends = open_ends(modes[mode]);
        size_t position = 0;

        make_estimate(&ends, 1, (double[]){3, 2, 1});
        send(&ends);
        send(&ends);
        ntcq_decoder_reset(ends.decoder);
        for (size_t count = 0; count < ends.outcome.bit_count; count++)
            assert_int_equal(ntcq_decode(ends.decoder, ends.report, count, &position),
                             NTCQ_TRUNCATED);
        if (modes[mode] == NTCQ_MODE_DIFFERENTIAL)
            assert_int_equal(
                ntcq_decode(ends.decoder, ends.report, ends.outcome.bit_count, &position),
                NTCQ_NO_STATE);
        assert_int_equal(position, 0);
        assert_memory_equal(ntcq_decoder_beam(ends.decoder), (ntcq_complex[WEIGHTS]){0},
                            sizeof ends.estimate);
        close_ends(&ends);
    }
}

/* With as many layers as antennas, and at the least and the most of a budget. */
TEST(any_bits_give_orthonormal_layers)
{
    static const unsigned budgets[] = {0, 0, 20, 33, 16 * 4 * 4 * 2};
    struct random random = random_seeded(2, 0);
    uint8_t bits[64];

    for (size_t i = 0; i < COUNT_OF(budgets); i++) {
        struct ntcq_settings settings = ntcq_default_settings(4);
        ntcq_decoder *decoder;

        settings.mode = budgets[i] ? NTCQ_MODE_ADAPTIVE : modes[i];
        settings.bits = 1;
        settings.budget = budgets[i];
        settings.subband_count = 2;
        settings.layer_count = 4;
        assert_int_equal(ntcq_decoder_create(&settings, &decoder), NTCQ_OK);
        for (size_t k = 0; k < 500; k++) {
            for (size_t j = 0; j < sizeof bits; j++)
                bits[j] = k % 50 ? (uint8_t)random_bits(&random) : 0;
            if (ntcq_decode(decoder, bits, 8 * sizeof bits, &(size_t){0}) != NTCQ_NO_STATE)
                check_promises(decoder);
        }
        ntcq_decoder_destroy(decoder);
    }
}

TEST(settings_are_checked_and_compared)
{
    struct ntcq_settings settings = ntcq_default_settings(3);
    struct ntcq_settings other = settings;

    other.layer_count = 0;
    assert_true(settings_agree(&settings, &other));
    other.layer_count = 2;
    assert_false(settings_agree(&settings, &other));
    other.layer_count = 4;
    assert_non_null(strstr(ntcq_check_settings(&other), "no more than the antennas"));
    settings.layer_count = 3;
    settings.budget = 14;
    assert_null(ntcq_check_settings(&settings));
    settings.budget = 13;
    assert_non_null(strstr(ntcq_check_settings(&settings), "too small"));
    settings.budget = UINT32_MAX;
    assert_non_null(strstr(ntcq_check_settings(&settings), "at most 16 bits"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_come_out_strongest_first_with_their_strengths),
        cmocka_unit_test(empty_layers_give_up_their_bits),
        cmocka_unit_test(the_ends_agree_as_ranks_come_and_go_and_states_are_copied_or_reset),
        cmocka_unit_test(a_report_that_is_cut_short_or_has_no_state_changes_nothing),
        cmocka_unit_test(any_bits_give_orthonormal_layers),
        cmocka_unit_test(settings_are_checked_and_compared),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
