/* Works out when an estimate was taken, on its UE's clock and on this host's. */
#include "serving/reports.h"

#define CLOCK_TOLERANCE (2 * MILLISECOND)

struct sink_run sink_run_of(const struct link_run *run, const struct rounds_config *config)
{
    return (struct sink_run){run->ue, run->serial, shape_of(&run->settings),
                             run->is_lossless && !config->has_ticks};
}

/* A report has only the low bits of its time. This is the one with those that is nearest to `near`.
 */
static int64_t completed(uint32_t time_us, int64_t near)
{
    const int64_t near_us = near / MICROSECOND;

    return (near_us + (int32_t)(time_us - (uint32_t)near_us)) * MICROSECOND;
}

/* By the two clocks, the UE's last status must have taken a time that the round trip allows. */
static bool do_clocks_agree(const struct link_run *run, int64_t wall_offset)
{
    return run->wall_offset != NEVER && wall_offset - run->wall_offset >= -CLOCK_TOLERANCE &&
           wall_offset - run->wall_offset <= 2 * run->round_trip + CLOCK_TOLERANCE;
}

struct report_times report_times_of(const struct link_beam *beam, int64_t now, int64_t wall_offset)
{
    const struct link_run *run = beam->run;
    const wire_report *report = beam->report;
    const int64_t wall_time = now + wall_offset;
    const int64_t ue_time =
        completed(report->time_us,
                  beam->arrived_at + (run->wall_offset != NEVER ? run->wall_offset : wall_offset));

    return (struct report_times){
        report->has_time_ns ? report->time_ns : ue_time,
        do_clocks_agree(run, wall_offset) ? ue_time - wall_offset
                                          : beam->arrived_at - run->round_trip / 2,
        (int32_t)((wall_time - completed(report->time_us, wall_time)) / MICROSECOND),
    };
}

struct decoded_report decoded_report_of(const struct link_beam *beam, struct report_times times,
                                        const struct rounds_config *config, int64_t now)
{
    const wire_report *report = beam->report;

    return (struct decoded_report){
        .beam =
            {
                .run = sink_run_of(beam->run, config),
                .frame = report->frame,
                .time_ns = times.time_ns,
                .strengths = beam->strengths,
                .norm = report->norm,
                .gain = report_gain(report),
                .is_predicted = !isnan(beam->forecasts.ahead),
                .ahead = beam->forecasts.ahead,
                .bit_count = beam->bit_count,
                .datagram_size = beam->datagram_size,
                .latency_us = times.latency_us,
                .arrived_at = beam->arrived_at,
                .decoded_at = now,
                .is_outdated = beam->is_repeat,
            },
        .forecasts = beam->forecasts,
        .most_forecasts = most_forecasts(&beam->run->settings),
        .quality = report->quality,
        .pace = report->pace_ns,
        .is_timed = report->has_time_ns,
        .taken_at = times.taken_at,
    };
}

struct sink_beam beam_as_of(const struct sink_beam *beam, int64_t ready_at)
{
    struct sink_beam output = *beam;

    if (beam->round > 0 || beam->slot)
        output.latency_us =
            (int32_t)(beam->latency_us + (ready_at - beam->decoded_at) / MICROSECOND);
    return output;
}
