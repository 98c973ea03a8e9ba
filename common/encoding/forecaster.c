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
    *forecaster = (struct forecaster){frame, config->every, {config->lead}, .last.ahead = NAN};
    if (config->lead.kind == LEAD_OFF)
        return true;

    const char *fault = ntcq_check_matrix_settings(&settings);
    if (fault)
        return reject(error, "%s: --ahead cannot take its frames: %s", name, fault);
    forecaster->predicted = malloc(shape_bytes(frame->shape));
    return (forecaster->predicted &&
            ntcq_predictor_create(&settings, &forecaster->predictor) == NTCQ_OK) ||
           fail(error, "out of memory");
}

void forecaster_close(struct forecaster *forecaster)
{
    ntcq_predictor_destroy(forecaster->predictor);
    free(forecaster->predicted);
}

/* The predictor finds the frame's own layers on its way, which saves the reducer's work. */
static bool observe(ntcq_predictor *predictor, struct frame *frame)
{
    if (frame->number == 0)
        ntcq_predictor_reset(predictor);

    const bool is_usable =
        ntcq_observe(predictor, frame->vectors, frame_entry_count(frame), (double)frame->number,
                     frame->reducer ? frame->layers : NULL, shape_weights(frame->shape)) == NTCQ_OK;
    if (!frame->reducer || !is_usable)
        frame_make_layers(frame);
    return is_usable;
}

struct forecast forecaster_take(struct forecaster *forecaster, struct lead_timing timing)
{
    struct frame *frame = forecaster->frame;
    const bool is_due = frame->number % forecaster->every == 0;
    struct forecast forecast = {is_due ? frame->layers : NULL, timing,
                                lead_follow(&forecaster->lead, timing)};

    if (!forecaster->predictor) {
        frame_make_layers(frame);
    } else if (observe(forecaster->predictor, frame) && is_due) {
        ntcq_forecast(forecaster->predictor, forecast.ahead, forecaster->predicted,
                      shape_weights(frame->shape));
        forecast.target = forecaster->predicted;
    }
    return forecaster->last = forecast;
}

void forecaster_ask(const struct forecaster *forecaster, double ahead, ntcq_complex *target)
{
    ntcq_forecast(forecaster->predictor, fmin(fmax(ahead, 0), NTCQ_MAX_AHEAD), target,
                  shape_weights(forecaster->frame->shape));
}
