/* Several forecasts in a report, and a budget that changes, through ntcq.h. */
#include <math.h>
#include <string.h>

#include "check.h"
#include "sim/channel.h"

#define ANTENNAS 16
#define ROOM     ((size_t)NTCQ_MAX_FORECASTS * 2 * ANTENNAS)

struct pair {
    size_t size; /* of one forecast */
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    struct channel channel;
    ntcq_complex targets[ROOM];
    struct ntcq_outcome outcome;
};

static struct ntcq_settings settings_with(unsigned forecasts, unsigned layers, unsigned budget)
{
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);

    settings.forecast_count = forecasts;
    settings.layer_count = layers;
    settings.budget = budget;
    return settings;
}

static void open_pair(struct pair *pair, struct ntcq_settings settings, double eta)
{
    pair->size = shape_weights(shape_of(&settings));
    channel_init(&pair->channel, pair->size, eta, 1);
    assert_int_equal(ntcq_encoder_create(&settings, &pair->encoder), NTCQ_OK);
    assert_int_equal(ntcq_decoder_create(&settings, &pair->decoder), NTCQ_OK);
}

static void close_pair(struct pair *pair)
{
    ntcq_encoder_destroy(pair->encoder);
    ntcq_decoder_destroy(pair->decoder);
}

static void set_budgets(struct pair *pair, unsigned budget)
{
    assert_int_equal(ntcq_encoder_set_budget(pair->encoder, budget), NTCQ_OK);
    assert_int_equal(ntcq_decoder_set_budget(pair->decoder, budget), NTCQ_OK);
}

/* Sends the channel's next frames as one report, in a buffer of just its length. */
static double send(struct pair *pair, unsigned count, size_t budget)
{
    uint8_t *report = test_malloc((budget + 7) / 8);
    size_t position = 0;

    for (size_t i = 0; i < count; i++)
        memcpy(pair->targets + i * pair->size, channel_next(&pair->channel),
               pair->size * sizeof *pair->targets);
    assert_int_equal(ntcq_encode_sized(pair->encoder, pair->targets, count * pair->size, report,
                                       (budget + 7) / 8, &pair->outcome),
                     NTCQ_OK);
    assert_int_equal(pair->outcome.bit_count, budget);
    assert_int_equal(ntcq_decode(pair->decoder, report, budget - 1, &position), NTCQ_TRUNCATED);
    assert_int_equal(ntcq_decode(pair->decoder, report, budget, &position), NTCQ_OK);
    assert_int_equal(position, budget);
    assert_int_equal(ntcq_decoder_forecast_count(pair->decoder), count);
    assert_memory_equal(ntcq_decoder_beam(pair->decoder),
                        ntcq_decoder_beam(ntcq_encoder_mirror(pair->encoder)),
                        count * pair->size * sizeof *pair->targets);
    test_free(report);
    return pair->outcome.gain;
}

TEST(any_count_and_budget_decode_to_the_encoders_beams)
{
    for (unsigned layers = 1; layers <= 2; layers++) {
        const struct ntcq_settings settings = settings_with(NTCQ_MAX_FORECASTS, layers, 200);
        const struct budget_range range = report_budget_range(&settings);
        struct random random = random_seeded(layers, 0);
        struct pair pair;

        open_pair(&pair, settings, 0.98);
        for (unsigned i = 0; i < 300; i++) {
            const size_t budget =
                i % 10 == 0   ? range.least
                : i % 10 == 1 ? range.most
                              : range.least + random_below(&random, range.most - range.least);

            set_budgets(&pair, (unsigned)budget);
            send(&pair, 1 + (unsigned)random_below(&random, NTCQ_MAX_FORECASTS), budget);
        }
        assert_int_equal(ntcq_encoder_set_budget(pair.encoder, (unsigned)range.least - 1),
                         NTCQ_BAD_SETTINGS);
        assert_int_equal(ntcq_decoder_set_budget(pair.decoder, (unsigned)range.most + 1),
                         NTCQ_BAD_SETTINGS);
        close_pair(&pair);
    }
}

TEST(each_forecast_is_its_own_targets_beam)
{
    struct pair pair;
    double sum = 0;

    open_pair(&pair, settings_with(3, 1, 256), 0);
    send(&pair, 3, 256);
    for (size_t i = 0; i < 3; i++) {
        const double gain = channel_gain(pair.targets + i * ANTENNAS,
                                         ntcq_decoder_beam(pair.decoder) + i * ANTENNAS, ANTENNAS);

        assert_between(gain, 0.85, 1);
        sum += gain;
    }
    assert_between(pair.outcome.gain - sum / 3, -1e-5, 1e-5);
    close_pair(&pair);
}

TEST(a_new_budget_keeps_what_was_learned)
{
    struct pair kept;
    struct pair fresh;

    open_pair(&kept, settings_with(1, 1, 48), 0.999);
    open_pair(&fresh, settings_with(1, 1, 24), 0.999);
    for (unsigned i = 0; i < 50; i++)
        send(&kept, 1, 48);
    set_budgets(&kept, 24);
    assert_between(send(&kept, 1, 24), 0.99, 1);
    assert_between(send(&fresh, 1, 24), 0, 0.9);
    close_pair(&kept);
    close_pair(&fresh);
}

TEST(a_blend_moves_along_the_chord_between_two_forecasts)
{
    struct pair pair;
    ntcq_complex blend[ANTENNAS];

    open_pair(&pair, settings_with(2, 1, 200), 0.8);
    send(&pair, 2, 200);

    const ntcq_complex *early = ntcq_decoder_beam(pair.decoder);
    const double cosine = sqrt(channel_gain(early, early + ANTENNAS, ANTENNAS));
    for (int step = -10; step <= 30; step++) {
        const double f = fmin(fmax(step / 10.0 - 0.5, 0), 1);
        const double along = 1 - f + f * cosine;

        assert_int_equal(ntcq_decoder_blend(pair.decoder, step / 20.0, blend, ANTENNAS), NTCQ_OK);
        assert_between(channel_energy(blend, ANTENNAS), 0.99999, 1.00001);
        assert_between(channel_gain(early, blend, ANTENNAS) -
                           along * along / (along * along + f * f * (1 - cosine * cosine)),
                       -1e-5, 1e-5);
    }
    assert_int_equal(ntcq_decoder_blend(pair.decoder, NAN, blend, ANTENNAS), NTCQ_BAD_TIME);
    assert_int_equal(ntcq_decoder_blend(pair.decoder, 0, blend, ANTENNAS - 1), NTCQ_BAD_LENGTH);
    assert_int_equal(ntcq_decoder_read_beam(pair.decoder, blend, ANTENNAS), NTCQ_BAD_LENGTH);
    close_pair(&pair);
}

TEST(layers_that_change_places_blend_to_the_same_span)
{
    const ntcq_complex forecasts[] = {1, 0, 0, 0, 1, 0, 0, I, 0, -1, 0, 0};
    ntcq_complex blend[6];

    blend_forecasts((struct frame_shape){1, 3, 2}, forecasts, 2, 0.45, blend);
    for (size_t i = 0; i < 6; i++)
        assert_between(cabsf(blend[i] - forecasts[i]), 0, 1e-6);
}

TEST(what_cannot_be_coded_is_refused)
{
    struct ntcq_settings settings = settings_with(NTCQ_MAX_FORECASTS + 1, 1, 100);
    struct pair pair;
    uint8_t report[16];

    assert_non_null(strstr(ntcq_check_settings(&settings), "forecasts must be"));
    settings = settings_with(4, 1, 10);
    assert_non_null(strstr(ntcq_check_settings(&settings), "too small for so many forecasts"));
    settings.mode = NTCQ_MODE_DIFFERENTIAL;
    settings.budget = 0;
    assert_non_null(strstr(ntcq_check_settings(&settings), "need the adaptive mode"));

    open_pair(&pair, differential_settings(ANTENNAS), 0.9);
    assert_int_equal(ntcq_encoder_set_budget(pair.encoder, 32), NTCQ_BAD_SETTINGS);
    close_pair(&pair);

    open_pair(&pair, settings_with(2, 1, 100), 0.9);
    send(&pair, 2, 100);
    assert_int_equal(
        ntcq_encode_sized(pair.encoder, pair.targets, 3 * pair.size, report, 16, &pair.outcome),
        NTCQ_BAD_LENGTH);
    memset(pair.targets + ANTENNAS, 0, ANTENNAS * sizeof *pair.targets);
    assert_int_equal(ntcq_encode(pair.encoder, pair.targets, report, &pair.outcome), NTCQ_SKIPPED);
    send(&pair, 1, 100);
    close_pair(&pair);
}

/* A .ntcq file has one budget, so this pins what changing budgets decode to. Never change it. */
TEST(seeded_bits_under_changing_budgets_give_the_pinned_beams)
{
    static const uint32_t pinned[] = {0xd54141f3, 0x53886ba5, 0xb4527364};

    for (unsigned layers = 1; layers <= COUNT_OF(pinned); layers++) {
        struct ntcq_settings settings = settings_with(2 * layers - 1, layers, 300);
        struct random random = random_seeded(layers, 0);
        ntcq_decoder *decoder;
        uint32_t hash = 0;
        uint8_t bits[128];

        settings.subband_count = 3;
        assert_int_equal(ntcq_decoder_create(&settings, &decoder), NTCQ_OK);
        for (unsigned report = 0; report < 200; report++) {
            for (size_t i = 0; i < sizeof bits; i++)
                bits[i] = (uint8_t)random_bits(&random);
            assert_int_equal(
                ntcq_decoder_set_budget(decoder, 80 + (unsigned)(random_bits(&random) % 680)),
                NTCQ_OK);
            assert_int_equal(ntcq_decode(decoder, bits, 8 * sizeof bits, &(size_t){0}), NTCQ_OK);
            hash = 31 * hash + ntcq_decoder_fingerprint(decoder);
        }
        assert_int_equal(hash, pinned[layers - 1]);
        ntcq_decoder_destroy(decoder);
    }
}

/* Two rays that turn against each other by this many radians in a frame. */
static ntcq_complex turning(size_t antenna, double time, double rate)
{
    return (ntcq_complex)(cexp(I * (0.4 * (double)antenna + rate * time / 2)) +
                          cexp(I * (2.0 * (double)antenna - rate * time / 2)));
}

static unsigned watch_turning(double rate, ntcq_complex targets[4][ANTENNAS])
{
    ntcq_predictor *predictor;
    ntcq_complex frame[ANTENNAS];
    unsigned count = 0;

    assert_int_equal(ntcq_predictor_create(&(struct ntcq_matrix_settings){ANTENNAS}, &predictor),
                     NTCQ_OK);
    assert_int_equal(ntcq_forecast_span(predictor, 5, 8, 4, *targets, ROOM), NTCQ_NO_STATE);
    for (int time = -300; time <= 0; time++) {
        for (size_t i = 0; i < ANTENNAS; i++)
            frame[i] = turning(i, time, rate);
        assert_int_equal(ntcq_observe(predictor, frame, ANTENNAS, time, NULL, 0), NTCQ_OK);
        count = ntcq_choose_forecast_count(predictor, 5, 8, 4, 0.99);
        assert_int_equal(ntcq_forecast_span(predictor, 5, 8, 4, *targets, ROOM), NTCQ_OK);
    }
    assert_int_equal(ntcq_forecast_span(predictor, 5, -1, 4, *targets, ROOM), NTCQ_BAD_TIME);
    assert_int_equal(ntcq_forecast_span(predictor, 5, 8, 0, *targets, ROOM), NTCQ_BAD_LENGTH);
    assert_int_equal(ntcq_forecast_span(predictor, 5, 8, 4, *targets, 4 * ANTENNAS - 1),
                     NTCQ_BAD_LENGTH);
    ntcq_predictor_destroy(predictor);
    return count;
}

TEST(a_span_is_forecast_part_by_part_and_a_fast_channel_gets_more_parts)
{
    ntcq_complex targets[4][ANTENNAS];
    ntcq_complex truth[ANTENNAS];

    assert_int_equal(watch_turning(0.01, targets), 1);
    assert_int_equal(watch_turning(0.6, targets), 4);
    for (size_t part = 0; part < 4; part++) {
        for (size_t i = 0; i < ANTENNAS; i++)
            truth[i] = turning(i, 2 + 2 * (double)part, 0.6);
        assert_between(channel_gain(truth, targets[part], ANTENNAS), 0.99, 1.0001);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_count_and_budget_decode_to_the_encoders_beams),
        cmocka_unit_test(each_forecast_is_its_own_targets_beam),
        cmocka_unit_test(a_new_budget_keeps_what_was_learned),
        cmocka_unit_test(a_blend_moves_along_the_chord_between_two_forecasts),
        cmocka_unit_test(layers_that_change_places_blend_to_the_same_span),
        cmocka_unit_test(what_cannot_be_coded_is_refused),
        cmocka_unit_test(seeded_bits_under_changing_budgets_give_the_pinned_beams),
        cmocka_unit_test(a_span_is_forecast_part_by_part_and_a_fast_channel_gets_more_parts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
