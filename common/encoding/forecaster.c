/* Feeds the predictor each frame's vectors, before they are reduced or sorted. */
#include "encoding/forecaster.h"

#include <math.h>
#include <stdlib.h>

bool forecaster_open(struct forecaster *forecaster, const struct forecast_config *config,
                     struct frame *frame, const char *name, struct error *error)
{
    struct ntcq_matrix_settings settings = frame_matrix(frame);

    settings.row_count = config->row_count;
    settings.polarization_count = config->polarization_count;
    *forecaster = (struct forecaster){frame, *config, {config->lead}, .last.targets.ahead = NAN};
    forecaster->config.count += config->count == 0;
    if (config->lead.kind == LEAD_OFF)
        return true;

    const char *fault = ntcq_check_matrix_settings(&settings);
    if (fault)
        return reject(error, "%s: --ahead cannot take its frames: %s", name, fault);
    forecaster->predicted = calloc(forecaster->config.count, shape_bytes(frame->shape));
    return (forecaster->predicted &&
            ntcq_predictor_create(&settings, &forecaster->predictor) == NTCQ_OK) ||
           fail(error, "out of memory");
}

void forecaster_close(struct forecaster *forecaster)
{
    ntcq_predictor_destroy(forecaster->predictor);
    free(forecaster->predicted);
}

/* In frames, or NaN for a frame that has no place after the last one. */
static double place_frame(struct forecaster *forecaster)
{
    const struct frame *frame = forecaster->frame;

    forecaster->frame_timing = FRAME_GOES_ON;
    if (frame->is_timed && frame->time_ns == NEVER)
        return NAN;

    const enum frame_timing timing = forecaster->frame_timing =
        frame->is_timed ? frame_clock_note(&forecaster->clock, frame->number, frame->time_ns)
                        : FRAME_GOES_ON;
    if (forecaster->predictor && (timing == FRAME_STARTS || frame->number == 0))
        ntcq_predictor_reset(forecaster->predictor);
    if (timing == FRAME_IS_LATE)
        return NAN;
    return frame->is_timed ? forecaster->clock.position : (double)frame->number;
}

/* The predictor finds the frame's own layers on its way, which saves the reducer's work. */
static bool observe(ntcq_predictor *predictor, struct frame *frame, double time)
{
    const bool is_usable =
        predictor &&
        ntcq_observe(predictor, frame->vectors, frame_entry_count(frame), time,
                     frame->reducer ? frame->layers : NULL, shape_weights(frame->shape)) == NTCQ_OK;

    if (!frame->reducer || !is_usable)
        frame_make_layers(frame);
    return is_usable;
}

/* One forecast with a stated lead is for that very moment. */
static void predict(struct forecaster *forecaster, struct forecast *forecast, double last_gain)
{
    const struct forecast_config *config = &forecaster->config;
    struct forecasts *targets = &forecast->targets;

    if (config->count > 1 || config->lead.kind == LEAD_AUTO)
        targets->span = fmin(forecast->timing.span, 2 * NTCQ_MAX_AHEAD);
    targets->count = config->chooses_count
                         ? ntcq_choose_forecast_count(forecaster->predictor, targets->ahead,
                                                      targets->span, config->count, last_gain)
                         : config->count;
    targets->beams = forecaster->predicted;
    ntcq_forecast_span(forecaster->predictor, targets->ahead, targets->span, targets->count,
                       forecaster->predicted,
                       targets->count * shape_weights(forecaster->frame->shape));
}

struct forecast forecaster_take(struct forecaster *forecaster, struct lead_timing timing,
                                double last_gain)
{
    struct frame *frame = forecaster->frame;
    const double time = place_frame(forecaster);
    const bool is_due =
        frame->number % forecaster->config.every == 0 && forecaster->frame_timing != FRAME_IS_LATE;

    if (frame->is_timed && (timing.pace == 0 || timing.pace == NEVER))
        timing.pace = frame_clock_pace(&forecaster->clock);
    timing.span *= frame_clock_spacing(&forecaster->clock);

    struct forecast forecast = {
        {is_due ? frame->layers : NULL, is_due, lead_follow(&forecaster->lead, timing)}, timing};
    if (observe(forecaster->predictor, frame, time) && is_due)
        predict(forecaster, &forecast, last_gain);
    return forecaster->last = forecast;
}

void forecaster_ask(const struct forecaster *forecaster, double ahead, double span,
                    ntcq_complex *target)
{
    ntcq_forecast_span(forecaster->predictor, fmin(fmax(ahead, 0), NTCQ_MAX_AHEAD),
                       fmin(span, 2 * NTCQ_MAX_AHEAD), 1, target,
                       shape_weights(forecaster->frame->shape));
}
