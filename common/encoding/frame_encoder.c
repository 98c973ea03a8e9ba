/* Joins a forecaster and an encoder. */
#include "encoding/frame_encoder.h"

#include <stdlib.h>

bool frame_encoder_open(struct frame_encoder *encoder, const struct ntcq_settings *settings,
                        const struct forecast_config *config, struct frame *frame, const char *name,
                        struct error *error)
{
    *encoder = (struct frame_encoder){.report = malloc(most_report_bytes(settings))};
    if (!encoder->report || ntcq_encoder_create(settings, &encoder->encoder) != NTCQ_OK)
        return fail(error, "out of memory");
    return forecaster_open(&encoder->forecaster, config, frame, name, error);
}

void frame_encoder_close(struct frame_encoder *encoder)
{
    forecaster_close(&encoder->forecaster);
    ntcq_encoder_destroy(encoder->encoder);
    free(encoder->report);
}

enum report_status frame_encoder_take(struct frame_encoder *encoder, struct lead_timing timing)
{
    const struct frame *frame = encoder->forecaster.frame;
    const struct forecasts targets =
        forecaster_take(&encoder->forecaster, timing, frame->number ? encoder->gain : 0).targets;
    struct ntcq_outcome outcome;

    if (frame->number % encoder->forecaster.config.every != 0)
        return REPORT_NOT_DUE;
    if (!targets.beams || ntcq_encode_sized(encoder->encoder, targets.beams,
                                            targets.count * shape_weights(frame->shape),
                                            encoder->report, SIZE_MAX, &outcome) != NTCQ_OK)
        return REPORT_SKIPPED;
    encoder->bit_count = outcome.bit_count;
    encoder->gain = outcome.gain;
    return REPORT_MADE;
}
