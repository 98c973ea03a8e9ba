/* Names the base station's metrics, and copies them into a snapshot. */
#include "metrics.h"

#include <math.h>
#include <string.h>

#include "page.h"
#include "runtime/clock.h"
#include "serving/reports.h"

/* A beam is stale once it is this old, and older than so many of its user's intervals. */
#define STALE_AFTER     SECOND
#define STALE_INTERVALS 4

_Static_assert(SNAPSHOT_WEIGHTS >= NTCQ_MAX_LAYERS * NTCQ_MAX_ANTENNAS, "any subband can be shown");

enum {
    UPTIME,
    CONNECTED_USERS,
    ACCEPTED,
    SHED,
    OVERLOADED,
    UNSERVED,
    THREADS,
    FAILED_OUTPUTS,
    SLOWED_ROUNDS,
    TICKS,
    DROPPED_TICKS,
    STREAMS,
    CELL_RATE,
};

static const struct metric daemon_metrics[] = {
    [UPTIME] = {"uptime_seconds", METRIC_GAUGE, "Time since the start."},
    [CONNECTED_USERS] = {"connected_users", METRIC_GAUGE, "Users whose run has not ended."},
    [ACCEPTED] = {"accepted_packets", METRIC_COUNTER, "Datagrams that were genuine."},
    [SHED] = {"shed_packets", METRIC_COUNTER, "Datagrams that were dropped unread."},
    [OVERLOADED] = {"overloaded", METRIC_FLAG, "Whether UEs are asked to report less often."},
    [UNSERVED] = {"shed_reports", METRIC_COUNTER, "Reports that there was no time to decode."},
    [THREADS] = {"decoding_threads", METRIC_GAUGE, "Those that the load has called for so far."},
    [FAILED_OUTPUTS] = {"failed_outputs", METRIC_GAUGE, "Sinks that failed, for any user or all."},
    [SLOWED_ROUNDS] = {"slowed_rounds", METRIC_COUNTER,
                       "Rounds of precoding that took so long that the next came late."},
    [TICKS] = {"ticks", METRIC_COUNTER, "Ticks that were answered."},
    [DROPPED_TICKS] = {"dropped_ticks", METRIC_COUNTER, "Ticks that there was no time for."},
    [STREAMS] = {"streams", METRIC_GAUGE, "The layers that were sent in the last round or slot."},
    [CELL_RATE] = {"expected_rate", METRIC_GAUGE, "The sum of the users' expected rates."},
    {0},
};

enum {
    CONNECTED,
    STALE,
    ANTENNAS,
    SUBBANDS,
    FRAMES,
    REPORTS,
    PACKETS,
    LOST,
    LATE,
    RECOVERED,
    GAPS,
    MISMATCHES,
    FRESH_STARTS,
    SHED_REPORTS,
    PERIOD,
    AGE,
    J,
    J_SUM,
    BITS,
    BYTES,
    ROUND_TRIP,
    SHARE,
    SHARE_SUM,
    SCORED,
    AHEAD,
    LAYERS,
    RANK,
    SERVED_RANK,
    SINR,
    RATE,
    STRENGTHS, /* one for each layer */
};

static const struct metric user_metrics[] = {
    [CONNECTED] = {"connected", METRIC_FLAG, "Whether its run has not ended."},
    [STALE] = {"stale", METRIC_FLAG,
               "Whether its beam is older than 1 s and than 4 of its intervals."},
    [ANTENNAS] = {"antennas", METRIC_GAUGE, "In its frames."},
    [SUBBANDS] = {"subbands", METRIC_GAUGE, "In its frames."},
    [FRAMES] = {"frames", METRIC_COUNTER, "In its input so far, with a report or without."},
    [REPORTS] = {"reports", METRIC_COUNTER, "Reports that gave a beam."},
    [PACKETS] = {"packets", METRIC_COUNTER, "Its datagrams that arrived."},
    [LOST] = {"lost_packets", METRIC_COUNTER, "Its datagrams that a later one passed over."},
    [LATE] = {"late_packets", METRIC_COUNTER, "Lost datagrams that arrived after all."},
    [RECOVERED] = {"recovered_reports", METRIC_COUNTER, "Reports that came as repeats."},
    [GAPS] = {"gaps", METRIC_COUNTER, "Breaks in its chain that repeats did not fill."},
    [MISMATCHES] = {"mismatches", METRIC_COUNTER,
                    "Reports that were malformed or of another state."},
    [FRESH_STARTS] = {"fresh_starts", METRIC_COUNTER, "Reports that built on nothing."},
    [SHED_REPORTS] = {"shed_reports", METRIC_COUNTER, "Its reports that there was no time for."},
    [PERIOD] = {"asked_period_seconds", METRIC_GAUGE,
                "The least time between reports that it is asked for, or 0."},
    [AGE] = {"beam_age_seconds", METRIC_GAUGE, "Time since its last beam was decoded."},
    [J] = {"j", METRIC_GAUGE, "The J of its last beam, as the UE states it."},
    [J_SUM] = {"j_sum", METRIC_COUNTER, "The sum of J over its reports."},
    [BITS] = {"feedback_bits", METRIC_COUNTER, "Feedback bits in its reports.",
              "feedback_bit_count"},
    [BYTES] = {"received_bytes", METRIC_COUNTER, "UDP payload, with repeats and encryption."},
    [ROUND_TRIP] = {"round_trip_seconds", METRIC_GAUGE, "Smoothed, as the UE states it."},
    [SHARE] = {"power_share", METRIC_GAUGE,
               "Of the beam in force, on its recent estimates, as the UE states it."},
    [SHARE_SUM] = {"power_share_sum", METRIC_COUNTER,
                   "The sum of the power share over the scored frames."},
    [SCORED] = {"scored_frames", METRIC_COUNTER, "Frames on which the beam in force was scored."},
    [AHEAD] = {"ahead_frames", METRIC_GAUGE,
               "How far ahead its last beam is meant, if it predicts."},
    [LAYERS] = {"layers", METRIC_GAUGE, "In its frames."},
    [RANK] = {"rank", METRIC_GAUGE, "The layers of its last beam that are not empty."},
    [SERVED_RANK] =
        {"served_rank", METRIC_GAUGE,
         "The layers that it was sent in the last round or slot; 0 if it was left out."},
    [SINR] = {"sinr_db", METRIC_GAUGE, "What the first of those could expect."},
    [RATE] = {"expected_rate", METRIC_GAUGE, "In bit/s/Hz, over about the last 100 rounds."},
    [STRENGTHS] = {"layer_1_strength", METRIC_GAUGE, "The first layer's share of the power."},
    {"layer_2_strength", METRIC_GAUGE, "The second layer's share, if it sends so many."},
    {"layer_3_strength", METRIC_GAUGE, "The third layer's share, if it sends so many."},
    {"layer_4_strength", METRIC_GAUGE, "The fourth layer's share, if it sends so many."},
    {0},
};

_Static_assert(STRENGTHS + NTCQ_MAX_LAYERS <= SNAPSHOT_METRICS, "a row holds them all");

static const struct metric histograms[] = {
    {"handling_seconds", METRIC_GAUGE, "Time from a datagram to its weights in the sinks."},
    {"one_way_latency_seconds", METRIC_GAUGE,
     "From estimate to weights. It needs synchronized clocks, and counts as 0 if negative."},
    {0},
};

static const struct schema schema = {"bs", daemon_metrics, user_metrics, histograms,
                                     verdict_names + 1};

struct visit {
    struct snapshot *snapshot;
    const struct rounds *rounds;
    int64_t now;
};

static void show_beam(struct shown_beam *shown, const struct link_run *run)
{
    const struct ntcq_settings *settings = &run->settings;
    const struct frame_shape shape = shape_of(settings);
    const size_t width = shape.layer_count * shape.antenna_count;

    shown->antenna_count = shape.antenna_count;
    shown->layer_count = shape.layer_count;
    shown->row_count = settings->row_count;
    shown->polarization_count = settings->polarization_count;
    shown->subband = settings->subband_count / 2;
    memcpy(shown->weights, run->beam + shown->subband * width, width * sizeof *shown->weights);
}

static void note_layers(struct user_row *row, const struct link_run *run)
{
    const size_t count = shape_of(&run->settings).layer_count;
    const bool has_beam = run->counts.beams > 0;

    row->metrics[LAYERS] = (double)count;
    row->metrics[RANK] = has_beam ? 0 : NAN;
    for (size_t i = 0; i < NTCQ_MAX_LAYERS; i++) {
        row->metrics[RANK] += run->strengths[i] > 0;
        row->metrics[STRENGTHS + i] = has_beam && i < count ? run->strengths[i] : NAN;
    }
}

static void note_service(const struct visit *visit, struct user_row *row,
                         const struct link_run *run)
{
    const struct sink_run output = sink_run_of(run, &visit->rounds->config);
    const struct sink_service *service = rounds_service(visit->rounds, &output);

    row->metrics[SERVED_RANK] = row->metrics[SINR] = row->metrics[RATE] = NAN;
    if (!service)
        return;
    row->metrics[SINR] = service->rank > 0 ? service->sinr_db[0] : NAN;
    visit->snapshot->metrics[STREAMS] += row->metrics[SERVED_RANK] = service->rank;
    visit->snapshot->metrics[CELL_RATE] += row->metrics[RATE] = service->mean_rate;
}

static void add_run(void *context, const struct link_run *run)
{
    const struct visit *visit = context;
    const struct link_run_counts *counts = &run->counts;
    const int64_t age = visit->now - run->beam_at;
    const bool is_stale =
        !counts->beams || age > later(STALE_AFTER, STALE_INTERVALS * run->beam_interval);
    const bool has_share = run->share.frame_count > 0;
    struct snapshot *snapshot = visit->snapshot;
    struct user_row row = {
        run->ue,
        mode_names[run->settings.mode],
        {
            [CONNECTED] = run->is_active,
            [STALE] = is_stale,
            [ANTENNAS] = run->settings.antenna_count,
            [SUBBANDS] = run->settings.subband_count,
            [FRAMES] = (double)run->frame_count,
            [REPORTS] = (double)counts->beams,
            [PACKETS] = (double)counts->packets,
            [LOST] = (double)counts->lost_packets,
            [LATE] = (double)counts->late_packets,
            [RECOVERED] = (double)counts->recovered,
            [GAPS] = (double)counts->gaps,
            [MISMATCHES] = (double)counts->mismatches,
            [FRESH_STARTS] = (double)counts->fresh_starts,
            [SHED_REPORTS] = (double)counts->shed,
            [PERIOD] = run->is_active ? in_seconds(run->period) : 0,
            [AGE] = counts->beams ? in_seconds(age) : NAN,
            [J] = counts->beams ? run->gain : NAN,
            [J_SUM] = counts->gain_sum,
            [BITS] = (double)counts->feedback_bits,
            [BYTES] = (double)counts->bytes,
            [ROUND_TRIP] = run->round_trip ? in_seconds(run->round_trip) : NAN,
            [SHARE] = has_share && !is_stale ? run->share.recent : NAN,
            [SHARE_SUM] = has_share ? run->share.sum : NAN,
            [SCORED] = has_share ? (double)run->share.frame_count : NAN,
            [AHEAD] = run->ahead,
        },
    };

    note_layers(&row, run);
    note_service(visit, &row, run);
    snapshot_add_user(snapshot, &row);
    snapshot->metrics[CONNECTED_USERS] += run->is_active;
    if (snapshot->beam.is_asked_for && snapshot->beam.ue == run->ue && run->beam)
        show_beam(&snapshot->beam, run);
}

static void fill(void *context, struct snapshot *snapshot)
{
    const struct metrics *metrics = context;
    const uint64_t *verdicts = metrics->event_log->verdicts;
    const struct link_load load = link_bs_load(metrics->link);
    struct visit visit = {snapshot, &metrics->precoding->rounds, clock_now()};

    snapshot->metrics[UPTIME] = in_seconds(visit.now - metrics->began);
    snapshot->metrics[CONNECTED_USERS] = 0;
    snapshot->metrics[ACCEPTED] = (double)verdicts[LINK_ACCEPTED];
    snapshot->metrics[SHED] = (double)metrics->event_log->shed_count;
    snapshot->metrics[OVERLOADED] = load.is_overloaded;
    snapshot->metrics[UNSERVED] = (double)load.shed_count;
    snapshot->metrics[THREADS] = (double)decoding_thread_count(metrics->decoding);
    snapshot->metrics[FAILED_OUTPUTS] = (double)outputs_failed_count(metrics->outputs);
    snapshot->metrics[SLOWED_ROUNDS] = (double)metrics->precoding->slowed_count;
    snapshot->metrics[TICKS] = (double)metrics->precoding->rounds.slot_count;
    snapshot->metrics[DROPPED_TICKS] = (double)metrics->ticks->dropped_count;
    snapshot->metrics[STREAMS] = snapshot->metrics[CELL_RATE] =
        has_rounds(&visit.rounds->config) ? 0 : NAN;
    memcpy(snapshot->rejected, verdicts + 1, (LINK_VERDICT_COUNT - 1) * sizeof *verdicts);
    snapshot->histograms[0] = metrics->precoding->handling;
    snapshot->histograms[1] = metrics->precoding->latency;
    link_bs_each_run(metrics->link, add_run, &visit);
}

struct monitor metrics_monitor(struct metrics *metrics)
{
    return (struct monitor){&schema, fill, metrics, page_assets};
}
