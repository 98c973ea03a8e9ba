/* Names the UE's metrics, and copies them into a snapshot. */
#include "metrics.h"

#include <math.h>
#include <string.h>

#include "runtime/clock.h"

#define SILENT_AFTER SECOND /* with no answer, it counts as not connected */

enum { UPTIME, DROPPED, MISSING };

static const struct metric daemon_metrics[] = {
    [UPTIME] = {"uptime_seconds", METRIC_GAUGE, "Time since the start."},
    [DROPPED] = {"dropped_frames", METRIC_COUNTER,
                 "Frames of a live source that gave way to newer ones."},
    [MISSING] = {"lost_frames", METRIC_COUNTER,
                 "Frames that were lost on their way from the source."},
    {0},
};

enum {
    CONNECTED,
    ANTENNAS,
    SUBBANDS,
    FRAMES,
    SKIPPED,
    REPORTS,
    REPAIRS,
    FRESH_STARTS,
    SESSIONS,
    AGE,
    J,
    BITS,
    SENT,
    RECEIVED,
    ROUND_TRIP,
    SHARE,
    SHARE_SUM,
    SCORED,
    AHEAD,
    LAYERS,
    WITHHELD,
    PERIOD,
    THINNED,
    CAPACITY,
};

static const struct metric user_metrics[] = {
    [CONNECTED] = {"connected", METRIC_FLAG, "Whether the base station answers within 1 s."},
    [ANTENNAS] = {"antennas", METRIC_GAUGE, "In its frames."},
    [SUBBANDS] = {"subbands", METRIC_GAUGE, "In its frames."},
    [FRAMES] = {"frames", METRIC_COUNTER, "In its input so far, with a report or without."},
    [SKIPPED] = {"skipped_frames", METRIC_COUNTER,
                 "Frames that were all zero, or held NaN or Inf."},
    [REPORTS] = {"reports", METRIC_COUNTER, "Reports that it made."},
    [REPAIRS] = {"repairs", METRIC_COUNTER,
                 "Its recoveries from losses that repeats did not fill."},
    [FRESH_STARTS] = {"fresh_starts", METRIC_COUNTER, "Reports that built on nothing."},
    [SESSIONS] = {"sessions", METRIC_COUNTER, "Handshakes that it completed."},
    [AGE] = {"beam_age_seconds", METRIC_GAUGE, "Time since a report was last acknowledged."},
    [J] = {"j", METRIC_GAUGE, "The J of its last report."},
    [BITS] = {"feedback_bits", METRIC_COUNTER, "Feedback bits in its reports.",
              "feedback_bit_count"},
    [SENT] = {"sent_bytes", METRIC_COUNTER, "UDP payload, with repeats and encryption."},
    [RECEIVED] = {"received_bytes", METRIC_COUNTER, "UDP payload from the base station."},
    [ROUND_TRIP] = {"round_trip_seconds", METRIC_GAUGE, "Smoothed, without the wait for an ack."},
    [SHARE] = {"power_share", METRIC_GAUGE, "Of the beam in force, on its recent estimates."},
    [SHARE_SUM] = {"power_share_sum", METRIC_COUNTER,
                   "The sum of the power share over the scored frames."},
    [SCORED] = {"scored_frames", METRIC_COUNTER, "Frames on which the beam in force was scored."},
    [AHEAD] = {"ahead_frames", METRIC_GAUGE,
               "How far ahead its last report is meant, if it predicts."},
    [LAYERS] = {"layers", METRIC_GAUGE, "In its frames."},
    [WITHHELD] = {"withheld_frames", METRIC_COUNTER,
                  "Frames that it left out, as the base station was overloaded."},
    [PERIOD] = {"asked_period_seconds", METRIC_GAUGE,
                "The least time between reports that it is asked for, or 0."},
    [THINNED] = {"thinned_frames", METRIC_COUNTER, "Frames that the uplink had no room for."},
    [CAPACITY] = {"uplink_bytes_per_second", METRIC_GAUGE,
                  "What the uplink was found to carry, while the UE holds back for it."},
    {0},
};

static const struct metric histograms[] = {
    {"handling_seconds", METRIC_GAUGE, "Time to read, encode and send a frame."},
    {"round_trip_seconds", METRIC_GAUGE, "Each round trip that was measured."},
    {0},
};

static const char *const reasons[] = {
    [LINK_UE_MALFORMED] = "malformed", [LINK_UE_UNEXPECTED] = "unexpected",
    [LINK_UE_FORGED] = "forged",       [LINK_UE_OVERTAKEN] = "overtaken",
    [LINK_UE_REASON_COUNT] = NULL,
};

static const struct schema schema = {"ue", daemon_metrics, user_metrics, histograms, reasons};

static void fill(void *context, struct snapshot *snapshot)
{
    const struct metrics *metrics = context;
    const struct player *player = metrics->player;
    const struct ntcq_settings *settings = &metrics->config->settings;
    const struct link_ue_counts *counts = link_ue_counts(player->link);
    const int64_t now = clock_now();
    const struct user_row row = {
        metrics->config->key.id,
        mode_names[settings->mode],
        {
            [CONNECTED] =
                counts->sessions > 0 && now - link_ue_waiting_since(player->link) < SILENT_AFTER,
            [ANTENNAS] = settings->antenna_count,
            [SUBBANDS] = settings->subband_count,
            [FRAMES] = (double)counts->frames,
            [SKIPPED] = (double)counts->skipped,
            [REPORTS] = (double)counts->reports,
            [REPAIRS] = (double)counts->repairs,
            [FRESH_STARTS] = (double)counts->fresh_starts,
            [SESSIONS] = (double)counts->sessions,
            [AGE] = counts->acked_at ? in_seconds(now - counts->acked_at) : NAN,
            [J] = counts->encodings ? counts->gain : NAN,
            [BITS] = (double)counts->feedback_bits,
            [SENT] = (double)counts->bytes_sent,
            [RECEIVED] = (double)counts->bytes_received,
            [ROUND_TRIP] = counts->round_trip ? in_seconds(counts->round_trip) : NAN,
            [SHARE] = counts->share.frame_count ? counts->share.recent : NAN,
            [SHARE_SUM] = counts->share.sum,
            [SCORED] = (double)counts->share.frame_count,
            [AHEAD] = counts->ahead,
            [LAYERS] = settings->layer_count,
            [WITHHELD] = (double)counts->withheld,
            [PERIOD] = in_seconds(counts->period),
            [THINNED] = (double)counts->thinned,
            [CAPACITY] = counts->capacity > 0 ? counts->capacity / 8 : NAN,
        },
    };

    snapshot->metrics[UPTIME] = in_seconds(now - metrics->began);
    snapshot->metrics[DROPPED] = (double)player->source->dropped_count;
    snapshot->metrics[MISSING] = (double)player->source->lost_count;
    memcpy(snapshot->rejected, counts->rejected, sizeof counts->rejected);
    snapshot->histograms[0] = metrics->handling;
    snapshot->histograms[1] = metrics->round_trips;
    snapshot_add_user(snapshot, &row);
}

struct monitor metrics_monitor(struct metrics *metrics)
{
    return (struct monitor){&schema, fill, metrics};
}
