/* Adds up the delay that a report will meet, and hands the link the forecast for it. */
#include "reporting/reporter.h"

#define HANDLING_SMOOTHING 16                  /* reports */
#define HANDLING_MARGIN    (100 * MICROSECOND) /* by which one of them may pass twice the usual */

bool reporter_open(struct reporter *reporter, const struct reporter_config *config,
                   struct frame *frame, const char *name, struct link_ue *link, struct error *error)
{
    *reporter = (struct reporter){*config, link};
    return forecaster_open(&reporter->forecaster, &config->forecast, frame, name, error) &&
           (gauge_open(&reporter->gauge, &reporter->forecaster, config->noise) ||
            fail(error, "out of memory"));
}

void reporter_close(struct reporter *reporter)
{
    forecaster_close(&reporter->forecaster);
    gauge_close(&reporter->gauge);
}

/* On the host's clock, which a radio's need not keep up with. */
static int64_t host_pace(const struct reporter *reporter)
{
    return reporter->config.pace != NEVER ? reporter->config.pace
                                          : pace_meter_read(&reporter->meter);
}

/* From a frame until its report arrives. */
static int64_t time_to_arrive(const struct reporter *reporter)
{
    return reporter->handling + link_ue_counts(reporter->link)->uplink_delay;
}

static struct lead_timing find_timing(const struct reporter *reporter)
{
    const struct reporter_config *config = &reporter->config;
    const struct link_ue_counts *counts = link_ue_counts(reporter->link);
    const int64_t period = later(config->least_period, later(counts->period, counts->thin_period));

    return (struct lead_timing){
        .pace = reporter->forecaster.frame->is_timed ? NEVER : host_pace(reporter),
        .delay = counts->round_trip ? time_to_arrive(reporter) + config->radio_delay : NEVER,
        .span = fmax(config->forecast.every, (double)period / (double)host_pace(reporter)),
        .slot_count = config->slot_count,
        .has_used_at = counts->used_at != NEVER,
        .used_at = counts->used_at,
    };
}

int64_t reporter_radio_delay(const struct reporter *reporter)
{
    const struct lead_timing timing = reporter->forecaster.last.timing;
    const int64_t pace = host_pace(reporter);

    if (!timing.has_used_at || timing.pace == NEVER || pace == NEVER)
        return reporter->config.radio_delay;

    const double start = fmin(lead_middle(timing) - timing.span / 2, NTCQ_MAX_AHEAD);
    return (int64_t)(start * (double)pace) - time_to_arrive(reporter);
}

void reporter_note_arrival(struct reporter *reporter, int64_t time)
{
    if (reporter->config.pace == NEVER)
        pace_meter_note(&reporter->meter, reporter->forecaster.frame->number, time);
}

static void add_quality(struct reporter *reporter)
{
    const bool has_report = link_ue_counts(reporter->link)->reports > reporter->reports_before;
    const uint64_t quality =
        gauge_take(&reporter->gauge, &reporter->forecaster,
                   has_report ? link_ue_newest_beams(reporter->link) : (struct forecasts){0});

    if (has_report)
        link_ue_set_quality(reporter->link, quality);
}

void reporter_encode(struct reporter *reporter, int64_t taken_at)
{
    const struct link_ue_counts *counts = link_ue_counts(reporter->link);
    const struct frame *frame = reporter->forecaster.frame;
    const struct forecast forecast =
        forecaster_take(&reporter->forecaster, find_timing(reporter), counts->gain);

    reporter->taken_at = taken_at;
    reporter->reports_before = counts->reports;
    link_ue_pass_over(reporter->link, frame->number - counts->frames);
    link_ue_encode(reporter->link,
                   &(struct link_estimate){forecast.targets, forecast.timing.pace, frame->is_timed,
                                           frame->time_ns},
                   taken_at);
    if (link_ue_gives_quality(reporter->link))
        add_quality(reporter);
}

/* This process may have been stopped for a while. A real rise shows again and again. */
static void note_handling(struct reporter *reporter, int64_t sample)
{
    sample = earlier(sample, 2 * reporter->handling + HANDLING_MARGIN);
    reporter->handling += (sample - reporter->handling) / HANDLING_SMOOTHING;
}

void reporter_send(struct reporter *reporter, int64_t now)
{
    link_ue_send(reporter->link, now);
    if (link_ue_counts(reporter->link)->reports > reporter->reports_before)
        note_handling(reporter, now - reporter->taken_at);
}
