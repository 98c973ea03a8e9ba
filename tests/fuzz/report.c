/* Fuzzes the report decoder: under any settings, any bits give orthonormal layers or
 * change nothing. */
#include "layers.h"

static struct ntcq_settings take_settings(struct input *input)
{
    unsigned choices = take_byte(input);
    unsigned sizes = take_byte(input);
    struct ntcq_settings settings =
        ntcq_default_settings(take_byte(input) * (choices & 16 ? 4 : 1));

    settings.subband_count = 1 + (sizes >> 6);
    settings.bits = choices & 3;
    settings.mode = (enum ntcq_mode)(choices >> 2 & 1);
    settings.start = (enum ntcq_start)(choices >> 5 & 3);
    settings.refresh_bits = choices & 8 ? 3 : 0;
    settings.weight_bits = sizes & 7;
    settings.phase_bits = sizes >> 3 & 7;
    settings.eta = take_byte(input) / 250.0;
    settings.state_count = 8U << (take_byte(input) & 7);
    if (choices & 128) {
        const unsigned shape = take_byte(input);

        settings = ntcq_default_settings(settings.antenna_count % 128);
        settings.subband_count = 1 + (sizes & 63) % 40;
        settings.budget = (unsigned)take_byte(input) << (shape >> 6);
        settings.row_count = 1 + (shape & 3);
        settings.polarization_count = 1 + (shape >> 2 & 1);
        settings.prior = (enum ntcq_prior)(shape >> 3 & 1);
        settings.fft_order = shape >> 4 & 1;
    }

    const unsigned counts = take_byte(input);
    settings.layer_count = counts % (NTCQ_MAX_LAYERS + 2);
    settings.forecast_count =
        counts & 128 ? counts / (NTCQ_MAX_LAYERS + 2) % (NTCQ_MAX_FORECASTS + 2) : 0;
    return settings;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const struct ntcq_settings settings = take_settings(&input);
    ntcq_decoder *decoder;

    if (ntcq_decoder_create(&settings, &decoder) != NTCQ_OK)
        return 0;
    for (size_t position = 0; position < 8 * input.left;) {
        const uint32_t fingerprint = ntcq_decoder_fingerprint(decoder);
        const size_t before = position;

        if (input.next[position / 8] % 4 == 0) /* it may refuse */
            ntcq_decoder_set_budget(decoder, input.next[position / 8] * (1U + input.next[0] % 8));
        if (ntcq_decode(decoder, input.next, 8 * input.left, &position) == NTCQ_OK) {
            require(position > before && position <= 8 * input.left);
            require_sound_forecasts(shape_of(&settings),
                                    (struct forecasts){ntcq_decoder_beam(decoder),
                                                       ntcq_decoder_forecast_count(decoder)},
                                    ntcq_decoder_strengths(decoder));
        } else {
            require(position == before && ntcq_decoder_fingerprint(decoder) == fingerprint);
            position += 1 + settings.antenna_count / 2;
        }
    }
    ntcq_decoder_destroy(decoder);
    return 0;
}
