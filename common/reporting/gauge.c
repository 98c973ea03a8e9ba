/* Takes each report to arrive when it should, since the truth is known only a round trip later. */
#include "reporting/gauge.h"

bool gauge_open(struct gauge *gauge, const struct forecaster *forecaster, float noise)
{
    const struct ntcq_matrix_settings matrix = frame_matrix(forecaster->frame);

    *gauge = (struct gauge){.noise = noise};
    return ntcq_meter_create(&matrix, &gauge->meter) != NTCQ_NO_MEMORY &&
           timeline_open(&gauge->sent, forecaster->frame->shape, forecaster->config.count);
}

void gauge_close(struct gauge *gauge)
{
    ntcq_meter_destroy(gauge->meter);
    timeline_close(&gauge->sent);
}

/* The first estimate that stands for the time in force. A replay has only its lead to go by. */
static int64_t frames_until_use(const struct forecast *forecast)
{
    const struct lead_timing timing = forecast->timing;
    const bool is_timed = timing.pace != 0 && timing.pace != NEVER && timing.delay != NEVER;
    const double middle = is_timed ? lead_middle(timing) : forecast->targets.ahead;

    return llround(fmin(fmax(middle - (timing.span - 1) / 2, 0), NTCQ_MAX_AHEAD));
}

uint64_t gauge_take(struct gauge *gauge, const struct forecaster *forecaster,
                    struct forecasts beams)
{
    const struct frame *frame = forecaster->frame;
    const int64_t now = (int64_t)frame->number;

    if (!gauge->meter)
        return 0;
    if (beams.count > 0) /* without the memory, it scores the last beams for longer */
        timeline_add(&gauge->sent, frame->number, now + frames_until_use(&forecaster->last), beams);

    const bool has_beams = timeline_at(&gauge->sent, now)->frames_through > 0;
    ntcq_measure(gauge->meter, frame->vectors, frame_entry_count(frame),
                 has_beams ? timeline_beams(&gauge->sent, (double)now) : NULL,
                 shape_weights(frame->shape));

    struct ntcq_quality quality = ntcq_meter_quality(gauge->meter);
    quality.noise = gauge->noise;
    return ntcq_quality_pack(&quality, (unsigned)frame->shape.layer_count);
}
