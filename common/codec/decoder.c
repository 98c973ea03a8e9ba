/* The public decoder: checks its arguments, and hands the work to the mode. */
#include <stdlib.h>
#include <string.h>

#include "forecasts/forecasts.h"
#include "layers/layers.h"
#include "ntcq_private.h"
#include "numeric/vector.h"

static const struct decoder_methods *methods_of(const struct ntcq_settings *settings)
{
    return settings->layer_count > 1 ? &layered_decoder_methods : mode_of(settings)->decoder;
}

static size_t beam_offset(const struct ntcq_settings *settings)
{
    return aligned_size(methods_of(settings)->size(settings, false));
}

/* With several forecasts, they follow the beam that the mode works in. */
static size_t forecasts_offset(const struct ntcq_settings *settings)
{
    return beam_offset(settings) + (most_forecasts(settings) > 1) * shape_bytes(shape_of(settings));
}

size_t decoder_bytes(const struct ntcq_settings *settings)
{
    return forecasts_offset(settings) + most_forecasts(settings) * shape_bytes(shape_of(settings));
}

static size_t forecast_weights(const ntcq_decoder *decoder)
{
    return decoder->forecast_count * shape_weights(shape_of(&decoder->settings));
}

/* Of the beam that the mode works in and the last report's, which lie together. */
static size_t beam_bytes(const ntcq_decoder *decoder)
{
    return (size_t)(decoder->forecasts + 2 * forecast_weights(decoder) - decoder->beam) *
           sizeof(float);
}

enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder)
{
    *decoder = NULL;
    if (ntcq_check_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_decoder *made = calloc(1, decoder_bytes(settings));
    if (!made)
        return NTCQ_NO_MEMORY;
    *made = (ntcq_decoder){mode_of(settings), methods_of(settings), *settings};
    made->beam = (float *)((uint8_t *)made + beam_offset(settings));
    made->fingerprinted = made->forecasts = (float *)((uint8_t *)made + forecasts_offset(settings));
    made->forecast_count = 1;
    made->report_budget = made->mode->budget_range ? budget_of(settings) : 0;
    made->beam_stride = 2 * shape_of(settings).layer_count * settings->antenna_count;
    made->methods->init(made);
    *decoder = made;
    return NTCQ_OK;
}

void ntcq_decoder_destroy(ntcq_decoder *decoder)
{
    free(decoder);
}

void ntcq_decoder_reset(ntcq_decoder *decoder)
{
    decoder->methods->reset(decoder);
    decoder->forecast_count = 1;
    memset(decoder->beam, 0, beam_bytes(decoder));
    memset(decoder->strengths, 0, sizeof decoder->strengths);
}

enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    if (!settings_agree(&to->settings, &from->settings))
        return NTCQ_BAD_SETTINGS;
    if (to != from) {
        to->methods->copy(to, from);
        to->forecast_count = from->forecast_count;
        memcpy(to->beam, from->beam, beam_bytes(from));
        memcpy(to->strengths, from->strengths, sizeof to->strengths);
    }
    return NTCQ_OK;
}

enum ntcq_status ntcq_decoder_set_budget(ntcq_decoder *decoder, unsigned budget)
{
    const struct budget_range range = report_budget_range(&decoder->settings);

    if (budget == 0 || budget < range.least || budget > range.most)
        return NTCQ_BAD_SETTINGS;
    decoder->report_budget = budget;
    return NTCQ_OK;
}

enum ntcq_status decoder_check(const ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                               size_t *position)
{
    if (!decoder->report_budget)
        return decoder->methods->check(decoder, bits, bit_count, position);
    if (*position > bit_count || bit_count - *position < decoder->report_budget)
        return NTCQ_TRUNCATED;
    *position += decoder->report_budget;
    return NTCQ_OK;
}

enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position)
{
    const enum ntcq_status status = decoder_check(decoder, bits, bit_count, &(size_t){*position});

    if (status == NTCQ_OK)
        forecasts_decode(decoder, bits, position);
    return status;
}

const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder)
{
    return (const ntcq_complex *)decoder->forecasts;
}

unsigned ntcq_decoder_forecast_count(const ntcq_decoder *decoder)
{
    return decoder->forecast_count;
}

enum ntcq_status ntcq_decoder_read_beam(const ntcq_decoder *decoder, ntcq_complex *beam,
                                        size_t room)
{
    if (room < forecast_weights(decoder))
        return NTCQ_BAD_LENGTH;
    memcpy(beam, decoder->forecasts, forecast_weights(decoder) * sizeof *beam);
    return NTCQ_OK;
}

enum ntcq_status ntcq_decoder_blend(const ntcq_decoder *decoder, double place, ntcq_complex *beam,
                                    size_t room)
{
    const struct frame_shape shape = shape_of(&decoder->settings);

    if (room < shape_weights(shape))
        return NTCQ_BAD_LENGTH;
    if (isnan(place))
        return NTCQ_BAD_TIME;
    blend_forecasts(shape, ntcq_decoder_beam(decoder), decoder->forecast_count, place, beam);
    return NTCQ_OK;
}

const float *ntcq_decoder_strengths(const ntcq_decoder *decoder)
{
    return decoder->strengths;
}

uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder)
{
    return (uint32_t)vector_hash(decoder->fingerprinted, forecast_weights(decoder));
}
