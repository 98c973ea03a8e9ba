/* Adds up the delay that a report will meet, and hands the link the forecast for it. */
#include "reporting/reporter.h"

#define HANDLING_SMOOTHING 16                  /* reports */
#define HANDLING_MARGIN    (100 * MICROSECOND) /* by which one of them may pass twice the usual */

bool reporter_open(struct reporter *reporter, const struct reporter_config *config,
                   struct frame *frame, const char *name, struct link_ue *link, struct error *error)
{
    *reporter = (struct reporter){*config, link};
    return forecaster_open(&reporter->forecaster, &config->forecast, frame, name, error);
}

void reporter_close(struct reporter *reporter)
{
    forecaster_close(&reporter->forecaster);
}

static struct lead_timing find_timing(const struct reporter *reporter)
{
    const struct reporter_config *config = &reporter->config;
    const int64_t round_trip = link_ue_counts(reporter->link)->round_trip;
    const int64_t period = later(config->least_period, link_ue_counts(reporter->link)->period);
    const int64_t pace = config->pace != NEVER ? config->pace : pace_meter_read(&reporter->meter);

    return (struct lead_timing){
        .pace = pace,
        .delay = round_trip ? reporter->handling + round_trip / 2 + config->radio_delay : NEVER,
        .span = fmax(config->forecast.every, (double)period / (double)pace),
        .slot_count = config->slot_count,
    };
}

void reporter_note_arrival(struct reporter *reporter, int64_t time)
{
    if (reporter->config.pace == NEVER)
        pace_meter_note(&reporter->meter, reporter->forecaster.frame->number, time);
}

void reporter_encode(struct reporter *reporter, int64_t taken_at)
{
    const struct link_ue_counts *counts = link_ue_counts(reporter->link);
    const struct forecast forecast = forecaster_take(&reporter->forecaster, find_timing(reporter));

    reporter->taken_at = taken_at;
    reporter->reports_before = counts->reports;
    link_ue_pass_over(reporter->link, reporter->forecaster.frame->number - counts->frames);
    link_ue_encode(reporter->link, forecast.target, forecast.ahead, taken_at);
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
