/* Codes a report's count of forecasts, and shares the rest of its bits among them. All here is part
 * of the format. */
#include "forecasts/forecasts.h"

#include <string.h>

#include "layers/layers.h"
#include "numeric/bit_string.h"

/* The bits fall evenly from the first forecast to the last, in this proportion. Later forecasts
 * inherit what an earlier one got right, and are less certain. */
#define FIRST_WEIGHT FORMAT(3)
#define LAST_WEIGHT  FORMAT(2)

struct budget_range forecast_budget_range(const struct ntcq_settings *settings)
{
    return settings->layer_count > 1 ? layered_budget_range(settings)
                                     : mode_of(settings)->budget_range(settings);
}

/* The count is a 1 for each forecast after the first, and then a 0 unless it is the greatest. */
static size_t count_bits(const struct ntcq_settings *settings, unsigned count)
{
    return count - (count == most_forecasts(settings));
}

size_t forecasts_least_budget(const struct ntcq_settings *settings)
{
    const unsigned most = most_forecasts(settings);

    return count_bits(settings, most) + most * forecast_budget_range(settings).least;
}

/* Where a forecast's bits begin in the report. With `index` at the count, that is the report's end.
 */
static size_t start_of(const ntcq_decoder *decoder, size_t index)
{
    const size_t count = decoder->forecast_count;
    const size_t head = count_bits(&decoder->settings, decoder->forecast_count);

    if (index == 0 || count < 2 || index >= count)
        return index == 0 ? head : decoder->report_budget;

    const size_t least = forecast_budget_range(&decoder->settings).least;
    const uint64_t spare = decoder->report_budget - head - count * least;
    const uint64_t before =
        index * (2 * (count - 1) * FIRST_WEIGHT - (index - 1) * (FIRST_WEIGHT - LAST_WEIGHT));
    return head + index * least +
           spare * before / (count * (count - 1) * (FIRST_WEIGHT + LAST_WEIGHT));
}

static void begin_forecast(ntcq_decoder *decoder, size_t index)
{
    decoder->budget = start_of(decoder, index + 1) - start_of(decoder, index);
    decoder->is_later_forecast = index > 0;
    if (index == 0)
        decoder->strengths[0] = 1; /* until several layers say otherwise */
}

static void keep_forecast(ntcq_decoder *decoder, size_t index)
{
    const size_t size = shape_bytes(shape_of(&decoder->settings));

    if (decoder->forecasts != decoder->beam)
        memcpy((uint8_t *)decoder->forecasts + index * size, decoder->beam, size);
}

void forecasts_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t *position)
{
    unsigned count = 1;

    while (count < most_forecasts(&decoder->settings) && bits_get(bits, *position + count - 1, 1))
        count++;
    decoder->forecast_count = count;
    *position += start_of(decoder, 0);
    for (size_t i = 0; i < count; i++) {
        begin_forecast(decoder, i);
        decoder->methods->decode(decoder, bits, position);
        keep_forecast(decoder, i);
    }
}

void forecasts_encode(ntcq_encoder *encoder, const float *estimates, const double *energies,
                      unsigned count, uint8_t *report, struct ntcq_outcome *outcome)
{
    ntcq_decoder *mirror = encoder->mirror;
    const size_t size = 2 * shape_weights(shape_of(&mirror->settings));

    mirror->forecast_count = count;
    if (encoder->part) {
        memset(report, 0, (mirror->report_budget + 7) / 8);
        bits_put(report, 0, (1U << (count - 1)) - 1, count - 1);
    }
    outcome->bit_count = start_of(mirror, 0);
    for (size_t i = 0; i < count; i++) {
        struct ntcq_outcome own = {0};

        begin_forecast(mirror, i);
        encoder->methods->encode(encoder, estimates + i * size, energies[i],
                                 encoder->part ? encoder->part : report, &own);
        if (encoder->part)
            bits_append(report, outcome->bit_count, encoder->part, own.bit_count);
        keep_forecast(mirror, i);
        outcome->bit_count += own.bit_count;
        outcome->gain += own.gain / count;
    }
}
