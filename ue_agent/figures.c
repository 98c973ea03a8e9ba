/* Names the UE's figures, and copies them into a snapshot. */
#include "figures.h"

#include <math.h>
#include <string.h>

#include "cli/settings_text.h"
#include "runtime/clock.h"

#define SILENT_AFTER SECOND /* with no answer, it counts as not connected */

enum { UPTIME, DROPPED, MISSING };

static const struct figure daemon_figures[] = {
    [UPTIME] = {"uptime_seconds", FIGURE_GAUGE, "Time since the start."},
    [DROPPED] = {"dropped_frames", FIGURE_COUNTER,
                 "Frames of a live source that gave way to newer ones."},
    [MISSING] = {"lost_frames", FIGURE_COUNTER,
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
};

static const struct figure user_figures[] = {
    [CONNECTED] = {"connected", FIGURE_FLAG, "Whether the base station answers within 1 s."},
    [ANTENNAS] = {"antennas", FIGURE_GAUGE, "In its frames."},
    [SUBBANDS] = {"subbands", FIGURE_GAUGE, "In its frames."},
    [FRAMES] = {"frames", FIGURE_COUNTER, "In its input so far, with a report or without."},
    [SKIPPED] = {"skipped_frames", FIGURE_COUNTER,
                 "Frames that were all zero, or held NaN or Inf."},
    [REPORTS] = {"reports", FIGURE_COUNTER, "Reports that it made."},
    [REPAIRS] = {"repairs", FIGURE_COUNTER,
                 "Its recoveries from losses that repeats did not fill."},
    [FRESH_STARTS] = {"fresh_starts", FIGURE_COUNTER, "Reports that built on nothing."},
    [SESSIONS] = {"sessions", FIGURE_COUNTER, "Handshakes that it completed."},
    [AGE] = {"beam_age_seconds", FIGURE_GAUGE, "Time since a report was last acknowledged."},
    [J] = {"j", FIGURE_GAUGE, "The J of its last report."},
    [BITS] = {"feedback_bits", FIGURE_COUNTER, "Feedback bits in its reports.",
              "feedback_bit_count"},
    [SENT] = {"sent_bytes", FIGURE_COUNTER, "UDP payload, with repeats and encryption."},
    [RECEIVED] = {"received_bytes", FIGURE_COUNTER, "UDP payload from the base station."},
    [ROUND_TRIP] = {"round_trip_seconds", FIGURE_GAUGE, "Smoothed, without the wait for an ack."},
    {0},
};

static const struct figure histograms[] = {
    {"handling_seconds", FIGURE_GAUGE, "Time to encode and send a frame."},
    {"round_trip_seconds", FIGURE_GAUGE, "Each round trip that was measured."},
    {0},
};

static const char *const reasons[] = {
    [LINK_UE_MALFORMED] = "malformed", [LINK_UE_UNEXPECTED] = "unexpected",
    [LINK_UE_FORGED] = "forged",       [LINK_UE_OVERTAKEN] = "overtaken",
    [LINK_UE_REASON_COUNT] = NULL,
};

static const struct schema schema = {"ue", daemon_figures, user_figures, histograms, reasons};

static void fill(void *context, struct snapshot *snapshot)
{
    const struct figures *figures = context;
    const struct player *player = figures->player;
    const struct ntcq_settings *settings = &figures->config->settings;
    const struct link_ue_counts *counts = link_ue_counts(player->link);
    const int64_t now = clock_now();
    const struct user_row row = {
        figures->config->key.id,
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
        },
    };

    snapshot->figures[UPTIME] = in_seconds(now - figures->began);
    snapshot->figures[DROPPED] = (double)player->source->dropped_count;
    snapshot->figures[MISSING] = (double)player->source->lost_count;
    memcpy(snapshot->rejected, counts->rejected, sizeof counts->rejected);
    snapshot->histograms[0] = player->handling;
    snapshot->histograms[1] = figures->round_trips;
    snapshot_add_user(snapshot, &row);
}

struct monitor figures_monitor(struct figures *figures)
{
    return (struct monitor){&schema, fill, figures};
}
