/* The public interface of libntcq: state, skipped frames, bad settings and bad bits. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "check.h"
#include "cli/codec_setup.h"
#include "sim/channel.h"

#define ANTENNAS 37

struct pair {
    struct ntcq_settings settings;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    struct channel channel;
    uint8_t report[NTCQ_MAX_ANTENNAS];
    struct ntcq_outcome outcome;
};

static void open_pair(struct pair *pair, struct ntcq_settings settings)
{
    pair->settings = settings;
    assert_int_equal(ntcq_encoder_create(&settings, &pair->encoder), NTCQ_OK);
    assert_int_equal(ntcq_decoder_create(&settings, &pair->decoder), NTCQ_OK);
    channel_init(&pair->channel, settings.antenna_count, 0.9881, 7);
}

static void close_pair(struct pair *pair)
{
    ntcq_encoder_destroy(pair->encoder);
    ntcq_decoder_destroy(pair->decoder);
}

static void encode(struct pair *pair, const ntcq_complex *estimate)
{
    assert_int_equal(ntcq_encode(pair->encoder, estimate, pair->report, &pair->outcome), NTCQ_OK);
    assert_true(pair->outcome.bit_count <= 8 * ntcq_max_report_bytes(&pair->settings));
}

static enum ntcq_status decode(struct pair *pair, size_t bit_count)
{
    size_t position = 0;
    enum ntcq_status status = ntcq_decode(pair->decoder, pair->report, bit_count, &position);

    assert_int_equal(position, status == NTCQ_OK ? pair->outcome.bit_count : 0);
    return status;
}

/* Sends one estimate across, and checks that both ends then agree. */
static void pass(struct pair *pair, const ntcq_complex *estimate)
{
    const ntcq_decoder *mirror = ntcq_encoder_mirror(pair->encoder);
    const size_t count = pair->settings.antenna_count;

    encode(pair, estimate);
    assert_int_equal(decode(pair, pair->outcome.bit_count), NTCQ_OK);
    assert_memory_equal(ntcq_decoder_beam(pair->decoder), ntcq_decoder_beam(mirror),
                        count * sizeof(ntcq_complex));
    assert_int_equal(ntcq_decoder_fingerprint(pair->decoder), ntcq_decoder_fingerprint(mirror));
    assert_between(channel_gain(estimate, ntcq_decoder_beam(pair->decoder), count),
                   pair->outcome.gain - 1e-4, pair->outcome.gain + 1e-4);
}

static void settle(struct pair *pair)
{
    for (unsigned frame = 0; frame < 30; frame++)
        pass(pair, channel_next(&pair->channel));
}

static bool is_chained(const struct pair *pair)
{
    return pair->report[0] >> 7;
}

TEST(both_ends_agree_bit_for_bit)
{
    static const unsigned sizes[] = {2, 5, 64, 1024};
    static const double etas[] = {0, 0.5, 0.9881, 1};

    for (unsigned variant = 0; variant < 4 * 3 * 4 * 4; variant++) {
        struct ntcq_settings settings = differential_settings(sizes[variant % 4]);
        struct pair pair;

        settings.bits = 1 + variant / 4 % 3;
        settings.eta = etas[variant / 12 % 4];
        settings.start = (enum ntcq_start)(variant / 48);
        settings.refresh_bits = variant % 5 ? 0 : 3;
        settings.weight_bits = variant / 5 % (NTCQ_MAX_WEIGHT_BITS + 1);
        settings.phase_bits = variant % (NTCQ_MAX_PHASE_BITS + 1);
        open_pair(&pair, settings);
        settle(&pair);
        close_pair(&pair);
    }
}

TEST(a_skipped_frame_leaves_the_state_as_it_was)
{
    const float bad_parts[] = {0, NAN, INFINITY, -INFINITY};
    struct pair pair;

    open_pair(&pair, differential_settings(ANTENNAS));
    settle(&pair);
    for (size_t i = 0; i < COUNT_OF(bad_parts); i++) {
        float parts[2 * ANTENNAS] = {[0] = i > 0 ? 1.0F : 0.0F, [2 * ANTENNAS - 1] = bad_parts[i]};

        assert_int_equal(
            ntcq_encode(pair.encoder, (ntcq_complex *)parts, pair.report, &pair.outcome),
            NTCQ_SKIPPED);
        pass(&pair, channel_next(&pair.channel));
        assert_true(is_chained(&pair));
    }
    close_pair(&pair);
}

TEST(the_extremes_of_float_are_coded)
{
    const float sizes[] = {FLT_TRUE_MIN, FLT_MAX};
    uint32_t fingerprints[2];

    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        ntcq_complex estimate[ANTENNAS];
        struct pair pair;

        for (size_t i = 0; i < ANTENNAS; i++)
            estimate[i] = i % 3 ? sizes[k] : -sizes[k] * I;
        open_pair(&pair, differential_settings(ANTENNAS));
        pass(&pair, estimate);
        assert_between(pair.outcome.norm / sizes[k] / sqrt(ANTENNAS), 1 - 1e-9, 1 + 1e-9);
        fingerprints[k] = ntcq_decoder_fingerprint(pair.decoder);
        close_pair(&pair);
    }
    assert_int_equal(fingerprints[0], fingerprints[1]);
}

TEST(a_jump_in_the_channel_gets_a_standalone_report)
{
    struct pair pair;

    open_pair(&pair, differential_settings(ANTENNAS));
    settle(&pair);
    assert_true(is_chained(&pair));
    channel_init(&pair.channel, ANTENNAS, 0.9881, 8);
    pass(&pair, channel_next(&pair.channel));
    assert_false(is_chained(&pair));
    assert_between(pair.outcome.gain, 0.6, 1);
    close_pair(&pair);
}

TEST(an_estimate_equal_to_the_beam_is_coded)
{
    ntcq_complex beam[ANTENNAS];
    struct pair pair;

    open_pair(&pair, differential_settings(ANTENNAS));
    pass(&pair, channel_next(&pair.channel));
    memcpy(beam, ntcq_decoder_beam(pair.decoder), sizeof beam);
    pass(&pair, beam);
    assert_between(pair.outcome.gain, 1 - 1e-6, 1);
    close_pair(&pair);
}

TEST(a_missed_report_shows_in_the_fingerprint)
{
    struct pair pair;

    open_pair(&pair, differential_settings(ANTENNAS));
    settle(&pair);
    encode(&pair, channel_next(&pair.channel));
    encode(&pair, channel_next(&pair.channel));
    assert_int_equal(decode(&pair, pair.outcome.bit_count), NTCQ_OK);
    assert_int_not_equal(ntcq_decoder_fingerprint(pair.decoder),
                         ntcq_decoder_fingerprint(ntcq_encoder_mirror(pair.encoder)));
    close_pair(&pair);
}

TEST(the_encoder_can_chain_on_an_earlier_state_or_start_fresh)
{
    struct pair pair;

    open_pair(&pair, differential_settings(ANTENNAS));
    settle(&pair);
    encode(&pair, channel_next(&pair.channel));
    assert_int_equal(ntcq_decoder_copy(ntcq_encoder_mirror(pair.encoder), pair.decoder), NTCQ_OK);
    pass(&pair, channel_next(&pair.channel));
    assert_true(is_chained(&pair));

    ntcq_decoder_reset(ntcq_encoder_mirror(pair.encoder));
    pass(&pair, channel_next(&pair.channel));
    assert_false(is_chained(&pair));
    close_pair(&pair);
}

/* A copy that succeeds must go on as the original does. */
static bool can_copy(struct ntcq_settings from, struct ntcq_settings to)
{
    struct pair pair;
    ntcq_decoder *copy;

    open_pair(&pair, from);
    pass(&pair, channel_next(&pair.channel));
    assert_int_equal(ntcq_decoder_create(&to, &copy), NTCQ_OK);

    const enum ntcq_status status = ntcq_decoder_copy(copy, pair.decoder);
    ntcq_decoder_destroy(pair.decoder);
    pair.decoder = copy;
    if (status == NTCQ_OK)
        pass(&pair, channel_next(&pair.channel));
    else
        assert_int_equal(status, NTCQ_BAD_SETTINGS);
    close_pair(&pair);
    return status == NTCQ_OK;
}

/* `a` with one field changed. */
#define WITH(a, field, value) (other = (a), other.field = (value), other)

TEST(a_state_is_copied_if_the_ends_agree_on_what_their_mode_needs)
{
    for (enum ntcq_mode mode = 0; mode <= NTCQ_MODE_ADAPTIVE; mode++) {
        const bool is_adaptive = mode == NTCQ_MODE_ADAPTIVE;
        const bool is_differential = mode == NTCQ_MODE_DIFFERENTIAL;
        struct ntcq_settings a = ntcq_default_settings(8);
        struct ntcq_settings other;

        a.mode = mode;
        assert_false(can_copy(a, WITH(a, antenna_count, 4)));
        assert_false(can_copy(a, WITH(a, subband_count, 2)));
        assert_false(can_copy(a, WITH(a, bits, 1)));
        assert_false(can_copy(a, WITH(a, mode, (mode + 1) % 3)));
        assert_false(can_copy(a, is_adaptive ? WITH(a, budget, 20) : WITH(a, state_count, 16)));
        assert_false(is_adaptive && can_copy(a, WITH(a, row_count, 2)));
        assert_false(is_adaptive && can_copy(a, WITH(a, polarization_count, 2)));
        assert_false(is_differential && can_copy(a, WITH(a, refresh_bits, 3)));
        assert_int_equal(can_copy(a, WITH(a, start, NTCQ_START_ZERO)), is_adaptive);
        assert_int_equal(can_copy(a, WITH(a, eta, 0.5)), !is_differential);
        assert_int_equal(can_copy(a, WITH(a, weight_bits, 3)), !is_differential);
        assert_int_equal(can_copy(a, WITH(a, phase_bits, 6)), !is_differential);
        assert_true(can_copy(a, WITH(a, phase_count, 3)));
        assert_true(can_copy(a, WITH(a, kernel, NTCQ_KERNEL_SCALAR)));
    }
}

TEST(covariances_agree_by_their_content)
{
    const ntcq_complex matrices[][4] = {{2, 1, 1, 2}, {2, 1, 1, 2}, {3, 1, 1, 2}};
    ntcq_covariance *covariances[COUNT_OF(matrices)];
    struct ntcq_settings a = differential_settings(2);
    struct ntcq_settings other;

    for (size_t i = 0; i < COUNT_OF(matrices); i++)
        assert_int_equal(ntcq_covariance_create(matrices[i], 2, &covariances[i]), NTCQ_OK);
    a.covariance = covariances[0];
    assert_true(can_copy(a, WITH(a, covariance, covariances[1])));
    assert_false(can_copy(a, WITH(a, covariance, covariances[2])));
    assert_false(can_copy(a, WITH(a, covariance, NULL)));
    for (size_t i = 0; i < COUNT_OF(matrices); i++)
        ntcq_covariance_destroy(covariances[i]);
}

TEST(a_report_that_cannot_be_decoded_changes_nothing)
{
    struct pair pair;

    open_pair(&pair, differential_settings(ANTENNAS));
    settle(&pair);
    uint32_t before = ntcq_decoder_fingerprint(pair.decoder);
    encode(&pair, channel_next(&pair.channel));
    for (size_t bit_count = 0; bit_count < pair.outcome.bit_count; bit_count++)
        assert_int_equal(decode(&pair, bit_count), NTCQ_TRUNCATED);
    assert_int_equal(ntcq_decoder_fingerprint(pair.decoder), before);

    ntcq_decoder_reset(pair.decoder);
    assert_int_equal(decode(&pair, pair.outcome.bit_count), NTCQ_NO_STATE);
    close_pair(&pair);
}

/* At eta 0.5 each weight is 0.5 too, so the same codeword turned by half a circle
 * leaves nothing. */
TEST(a_correction_that_cancels_the_beam_leaves_it_as_it_is)
{
    struct ntcq_settings settings = differential_settings(2);
    struct pair pair = {.report = {0x00}, .outcome.bit_count = 8};

    settings.eta = 0.5;
    open_pair(&pair, settings);
    assert_int_equal(decode(&pair, 16), NTCQ_OK);
    uint32_t before = ntcq_decoder_fingerprint(pair.decoder);

    pair.report[0] = 0xa0; /* chained 1, weight 0, turn 100, start 000 */
    pair.outcome.bit_count = 12;
    assert_int_equal(decode(&pair, 16), NTCQ_OK);
    assert_int_equal(ntcq_decoder_fingerprint(pair.decoder), before);
    close_pair(&pair);
}

TEST(a_report_that_ends_in_a_later_subband_changes_no_earlier_one)
{
    struct ntcq_settings settings = differential_settings(ANTENNAS);
    struct pair pair;

    settings.subband_count = 3;
    open_pair(&pair, settings);
    channel_init(&pair.channel, 3 * (size_t)ANTENNAS, 0.9881, 7);
    for (unsigned frame = 0; frame < 3; frame++) {
        const uint32_t before = ntcq_decoder_fingerprint(pair.decoder);

        encode(&pair, channel_next(&pair.channel));
        for (size_t bit_count = 0; bit_count < pair.outcome.bit_count; bit_count++)
            assert_int_equal(decode(&pair, bit_count), NTCQ_TRUNCATED);
        assert_int_equal(ntcq_decoder_fingerprint(pair.decoder), before);
        assert_int_equal(decode(&pair, pair.outcome.bit_count), NTCQ_OK);
    }
    close_pair(&pair);
}

struct bad_case {
    const char *word;
    struct ntcq_settings settings;
};

static struct ntcq_settings *spoil(struct bad_case *bad, const char *word)
{
    *bad = (struct bad_case){word, differential_settings(8)};
    return &bad->settings;
}

TEST(a_call_that_is_told_a_wrong_length_changes_nothing)
{
    const struct ntcq_settings settings = ntcq_default_settings(8);
    const ntcq_complex estimate[8] = {1, I, 2};
    ntcq_complex beam[8] = {0};
    uint8_t report[2];
    struct ntcq_outcome outcome;
    ntcq_encoder *encoder;

    assert_int_equal(ntcq_encoder_create(&settings, &encoder), NTCQ_OK);

    const ntcq_decoder *mirror = ntcq_encoder_mirror(encoder);
    assert_int_equal(ntcq_encode_sized(encoder, estimate, 7, report, 2, &outcome), NTCQ_BAD_LENGTH);
    assert_int_equal(ntcq_encode_sized(encoder, estimate, 8, report, 1, &outcome), NTCQ_BAD_LENGTH);
    assert_memory_equal(ntcq_decoder_beam(mirror), beam, sizeof beam);
    assert_int_equal(ntcq_encode_sized(encoder, estimate, 8, report, 2, &outcome), NTCQ_OK);
    assert_int_equal(ntcq_decoder_read_beam(mirror, beam, 7), NTCQ_BAD_LENGTH);
    assert_true(beam[2] == 0);
    assert_int_equal(ntcq_decoder_read_beam(mirror, beam, 8), NTCQ_OK);
    assert_true(beam[2] != 0);
    assert_memory_equal(ntcq_decoder_beam(mirror), beam, sizeof beam);
    ntcq_encoder_destroy(encoder);
}

TEST(bad_settings_are_refused_by_name)
{
    struct bad_case cases[17];
    size_t count = 0;

    spoil(&cases[count++], "antennas")->antenna_count = 1;
    spoil(&cases[count++], "antennas")->antenna_count = 1025;
    spoil(&cases[count++], "subbands")->subband_count = 0;
    spoil(&cases[count++], "subbands")->subband_count = 4097;
    spoil(&cases[count++], "bits")->bits = 0;
    spoil(&cases[count++], "bits")->bits = 4;
    spoil(&cases[count++], "mode")->mode = 99;
    spoil(&cases[count++], "start")->start = 99;
    spoil(&cases[count++], "eta")->eta = 1.01;
    spoil(&cases[count++], "eta")->eta = NAN;
    spoil(&cases[count++], "refresh")->refresh_bits = 1;
    spoil(&cases[count++], "weight bits")->weight_bits = 5;
    spoil(&cases[count++], "phase bits")->phase_bits = 7;
    spoil(&cases[count++], "phases")->phase_count = 0;
    spoil(&cases[count++], "phases")->phase_count = 257;
    spoil(&cases[count++], "scales")->scale_count = 17;
    spoil(&cases[count++], "kernel")->kernel = 99;

    for (size_t i = 0; i < count; i++) {
        ntcq_encoder *encoder;
        ntcq_decoder *decoder;

        assert_int_equal(ntcq_encoder_create(&cases[i].settings, &encoder), NTCQ_BAD_SETTINGS);
        assert_int_equal(ntcq_decoder_create(&cases[i].settings, &decoder), NTCQ_BAD_SETTINGS);
        assert_null(encoder);
        assert_null(decoder);
        assert_non_null(strstr(ntcq_check_settings(&cases[i].settings), cases[i].word));
    }
}

TEST(the_command_lines_defaults_are_the_librarys_but_for_the_prior)
{
    struct ntcq_settings library = ntcq_default_settings(ANTENNAS);
    struct codec_config config = {0};
    const struct option_group groups[] = {CODEC_GROUPS(&config), {0}};
    char *argv[] = {"test", NULL};
    struct error error = {0};

    assert_true(options_parse(&(struct command_line){.groups = groups}, argv, &error));
    assert_true(settle_codec(&config, (struct frame_shape){1, ANTENNAS, 1}, &error));
    assert_int_equal(library.prior, NTCQ_PRIOR_NONE);
    assert_false(settings_agree(&config.settings, &library));
    library.prior = NTCQ_PRIOR_STANDARD;
    assert_true(settings_agree(&config.settings, &library));
    assert_true(config.settings.eta == library.eta);
    assert_int_equal(config.settings.start, library.start);
    assert_int_equal(config.settings.state_count, library.state_count);
    assert_int_equal(config.settings.phase_count, library.phase_count);
    assert_int_equal(config.settings.scale_count, library.scale_count);
    assert_int_equal(config.settings.weight_bits, library.weight_bits);
    assert_int_equal(config.settings.phase_bits, library.phase_bits);
    assert_int_equal(config.settings.kernel, library.kernel);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_ends_agree_bit_for_bit),
        cmocka_unit_test(a_skipped_frame_leaves_the_state_as_it_was),
        cmocka_unit_test(the_extremes_of_float_are_coded),
        cmocka_unit_test(a_jump_in_the_channel_gets_a_standalone_report),
        cmocka_unit_test(an_estimate_equal_to_the_beam_is_coded),
        cmocka_unit_test(a_missed_report_shows_in_the_fingerprint),
        cmocka_unit_test(the_encoder_can_chain_on_an_earlier_state_or_start_fresh),
        cmocka_unit_test(a_state_is_copied_if_the_ends_agree_on_what_their_mode_needs),
        cmocka_unit_test(covariances_agree_by_their_content),
        cmocka_unit_test(a_report_that_cannot_be_decoded_changes_nothing),
        cmocka_unit_test(a_correction_that_cancels_the_beam_leaves_it_as_it_is),
        cmocka_unit_test(a_report_that_ends_in_a_later_subband_changes_no_earlier_one),
        cmocka_unit_test(a_call_that_is_told_a_wrong_length_changes_nothing),
        cmocka_unit_test(bad_settings_are_refused_by_name),
        cmocka_unit_test(the_command_lines_defaults_are_the_librarys_but_for_the_prior),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
