/* Feeds the predictor the frames as they came, before they are reduced to subbands. */
#include "reporting/forecast.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/source/subbands.h"

bool forecast_open(struct forecast *forecast, const struct forecast_config *config,
                   const struct source *source, struct error *error)
{
    struct ntcq_matrix_settings settings = source_matrix(source);

    settings.row_count = config->row_count;
    settings.polarization_count = config->polarization_count;
    *forecast = (struct forecast){source, config->every, {config->lead}, .ahead = NAN};
    if (config->lead.kind == LEAD_OFF)
        return true;

    const char *fault = ntcq_check_matrix_settings(&settings);
    if (fault)
        return reject(error, "%s: --ahead cannot take its frames: %s", source->name, fault);
    forecast->predicted = malloc(shape_bytes(source->shape));
    return (forecast->predicted &&
            ntcq_predictor_create(&settings, &forecast->predictor) == NTCQ_OK) ||
           fail(error, "out of memory");
}

void forecast_close(struct forecast *forecast)
{
    ntcq_predictor_destroy(forecast->predictor);
    free(forecast->predicted);
}

static const ntcq_complex *predict(const struct forecast *forecast, uint64_t frame,
                                   bool is_reported)
{
    const struct source *source = forecast->source;
    ntcq_complex *target = is_reported ? forecast->predicted : NULL;

    if (frame == 0)
        ntcq_predictor_reset(forecast->predictor);

    const enum ntcq_status status =
        ntcq_predict(forecast->predictor, source->vectors, source_entry_count(source),
                     (double)frame, forecast->ahead, target, shape_weights(source->shape));
    if (status != NTCQ_OK && target) /* so that the encoder skips the frame too */
        memset(target, 0, shape_bytes(source->shape));
    return target;
}

void forecast_take(struct forecast *forecast, uint64_t frame, struct lead_timing timing)
{
    const bool is_reported = frame % forecast->every == 0;

    forecast->ahead = lead_follow(&forecast->lead, timing);
    if (forecast->predictor)
        forecast->target = predict(forecast, frame, is_reported);
    else
        forecast->target = is_reported ? forecast->source->frame : NULL;
}
