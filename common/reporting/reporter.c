/* Adds up the delay that a report will meet, and hands the link the forecast for it. */
#include "reporting/reporter.h"

#define HANDLING_SMOOTHING 16                  /* reports */
#define HANDLING_MARGIN    (100 * MICROSECOND) /* by which one of them may pass twice the usual */

bool reporter_open(struct reporter *reporter, const struct reporter_config *config,
                   const struct source *source, struct link_ue *link, struct error *error)
{
    *reporter = (struct reporter){*config, link};
    return forecast_open(&reporter->forecast, &config->forecast, source, error);
}

void reporter_close(struct reporter *reporter)
{
    forecast_close(&reporter->forecast);
}

/* A stream holds back a frame while it gives zeros for the lost ones before it, which thus come
 * at no time of their own. */
static int64_t find_pace(struct reporter *reporter, uint64_t frame)
{
    if (reporter->config.pace != NEVER)
        return reporter->config.pace;
    if (!reporter->forecast.source->holds_frame)
        pace_meter_note(&reporter->meter, frame, reporter->taken_at);
    return pace_meter_read(&reporter->meter);
}

static struct lead_timing find_timing(struct reporter *reporter, uint64_t frame)
{
    const struct reporter_config *config = &reporter->config;
    const int64_t round_trip = link_ue_counts(reporter->link)->round_trip;
    const int64_t period = later(config->least_period, link_ue_counts(reporter->link)->period);
    const int64_t pace = find_pace(reporter, frame);

    return (struct lead_timing){
        .pace = pace,
        .delay = round_trip ? reporter->handling + round_trip / 2 + config->radio_delay : NEVER,
        .span = fmax(config->forecast.every, (double)period / (double)pace),
        .is_sampled = config->is_sampled,
    };
}

void reporter_encode(struct reporter *reporter, uint64_t frame, int64_t taken_at)
{
    struct forecast *forecast = &reporter->forecast;

    reporter->taken_at = taken_at;
    reporter->reports_before = link_ue_counts(reporter->link)->reports;
    forecast_take(forecast, frame, find_timing(reporter, frame));
    link_ue_pass_over(reporter->link, frame - link_ue_counts(reporter->link)->frames);
    link_ue_encode(reporter->link, forecast->target, forecast->ahead, taken_at);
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
