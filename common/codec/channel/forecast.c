/* The predictor's forecasts: checks what is asked for, and chooses the kind of beam to give. */
#include "channel/aim.h"

#define WIDE_BAND 8 /* subcarriers */

/* Noise shows at the delays that no path has, or at the Doppler shifts. */
static bool can_remove_noise(const ntcq_predictor *self)
{
    return tracker_has_skill(self->tracker) &&
           (self->shape.subcarrier_count >= WIDE_BAND || tracker_is_slow(self->tracker));
}

/* No later frame can judge a beam that is meant for this one. The forecast is then the estimate
 * without its noise. `span` is that of one of so many parts. */
static enum beam_kind choose(ntcq_predictor *self, double ahead, double span, unsigned count)
{
    const double step = self->tracker->pace.step;

    aim_for_span(self, ahead, span);
    if (ahead < step / 2)
        return can_remove_noise(self) ? BEAM_FORECAST : BEAM_HELD;
    if (!self->has_forecast)
        beam_selector_submit(&self->selector, &self->beams, self->tracker->pace.last, ahead, step);
    if (span * count > step)
        return beam_selector_for_span(&self->selector);
    if (ahead >= step || self->selector.scores.best != BEAM_LONG_TERM)
        return self->selector.scores.best;

    /* The selector compares beams at the next frame. A lead under a step also covers the time just
     * after the estimate, when the held beam is still the best. */
    aim_between_held_and_long_term(self, ahead / step);
    return BEAM_FORECAST;
}

static enum ntcq_status check_forecast(const ntcq_predictor *self, double ahead, size_t room)
{
    if (room < matrix_weights(&self->shape))
        return NTCQ_BAD_LENGTH;
    return ahead >= 0 && ahead <= NTCQ_MAX_AHEAD ? NTCQ_OK : NTCQ_BAD_TIME;
}

static enum ntcq_status check_span(const ntcq_predictor *self, double ahead, double span,
                                   unsigned count, size_t room)
{
    const enum ntcq_status status = count >= 1 && count <= NTCQ_MAX_FORECASTS
                                        ? check_forecast(self, ahead, room / count)
                                        : NTCQ_BAD_LENGTH;

    if (status != NTCQ_OK)
        return status;
    if (!(span >= 0 && span <= 2 * NTCQ_MAX_AHEAD))
        return NTCQ_BAD_TIME;
    return self->power == 0 ? NTCQ_NO_STATE : NTCQ_OK;
}

static void forecast(ntcq_predictor *self, double ahead, double span, unsigned count,
                     struct cfloat *target)
{
    const enum beam_kind kind = self->is_surprising ? BEAM_HELD : choose(self, ahead, span, count);

    if (kind == BEAM_FORECAST)
        combiner_set_phases(&self->combiner, self->tracker->forecast, self->beams.of[kind]);
    predictor_write(self, kind, target);
    self->has_forecast = true;
}

/* The middle part goes first, since the selector tries only that. */
enum ntcq_status ntcq_forecast_span(ntcq_predictor *predictor, double ahead, double span,
                                    unsigned count, ntcq_complex *targets, size_t room)
{
    const enum ntcq_status status = check_span(predictor, ahead, span, count, room);

    for (unsigned i = 0; status == NTCQ_OK && i < count; i++) {
        const unsigned part = (i + (count - 1) / 2) % count;

        forecast(predictor, fmax(ahead + span * ((part + 0.5) / count - 0.5), 0), span / count,
                 count, (struct cfloat *)targets + part * matrix_weights(&predictor->shape));
    }
    return status;
}

enum ntcq_status ntcq_forecast(ntcq_predictor *predictor, double ahead, ntcq_complex *target,
                               size_t room)
{
    return ntcq_forecast_span(predictor, ahead, 0, 1, target, room);
}

unsigned ntcq_choose_forecast_count(ntcq_predictor *predictor, double ahead, double span,
                                    unsigned most, double last_gain)
{
    struct count_chooser *chooser = &predictor->chooser;

    if (check_span(predictor, ahead, span, most, SIZE_MAX) != NTCQ_OK || span == 0)
        return 1;
    if (count_chooser_wants_change(chooser))
        count_chooser_note_change(chooser,
                                  beam_selector_for_span(&predictor->selector) == BEAM_FORECAST
                                      ? aim_measure_change(predictor, ahead, span)
                                      : 0);
    return count_chooser_choose(chooser, most, last_gain);
}

enum ntcq_status ntcq_predict(ntcq_predictor *predictor, const ntcq_complex *estimate,
                              size_t entry_count, double time, double ahead, ntcq_complex *target,
                              size_t room)
{
    enum ntcq_status status = entry_count == matrix_size(&predictor->shape)
                                  ? check_forecast(predictor, ahead, target ? room : SIZE_MAX)
                                  : NTCQ_BAD_LENGTH;

    if (status == NTCQ_OK)
        status = ntcq_observe(predictor, estimate, entry_count, time, NULL, 0);
    return status == NTCQ_OK && target ? ntcq_forecast(predictor, ahead, target, room) : status;
}
