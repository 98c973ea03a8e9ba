/* Reads a recording through, and prints its settings and its runs. */
#include "recording.h"

#include <inttypes.h>
#include <time.h>

#include "base/text.h"
#include "inspection.h"
#include "json_output.h"
#include "recording/reader.h"
#include "settings/settings_text.h"

static double mean_gain(const struct link_run *run)
{
    return run->counts.beams ? run->counts.gain_sum / (double)run->counts.beams : NAN;
}

static void print_options(const struct recording *recording)
{
    const wire_preamble *preamble = recording->preamble;
    char text[200] = "";

    if (preamble->tick_ns > 0)
        TEXT_APPEND(text, " --tick %gms", (double)preamble->tick_ns / MILLISECOND);
    else if (preamble->has_tick_ns)
        TEXT_APPEND(text, " --tick udp://...");
    else if (has_rounds(&recording->config))
        TEXT_APPEND(text, " --period %gms", (double)preamble->period_ns / MILLISECOND);
    if (has_rounds(&recording->config))
        TEXT_APPEND(text, " --max-age %gms --snr %gdB", (double)preamble->max_age_ns / MILLISECOND,
                    preamble->snr_db);
    print_line("options", "--precoder %s --schedule %s%s", preamble->precoder, preamble->schedule,
               text);
}

static void print_text(const struct recording *recording)
{
    const time_t began = recording->preamble->time_ns / SECOND;
    const struct recorded_run *entry;
    char date[64];

    strftime(date, sizeof date, "%F %T UTC", gmtime_r(&began, &(struct tm){0}));
    print_line("file", "%s is a recording of ntcq-bs %s", recording->name,
               recording->preamble->version);
    print_line("time", "%.3f s from %s, until %s", in_seconds(recording->duration), date,
               recording->has_stopped ? "it stopped" : "its last sound entry");
    print_options(recording);
    print_line("holds", "%" PRIu64 " run%s, %" PRIu64 " ticks and %" PRIu64 " rounds without ticks",
               recording->run_count, plural(recording->run_count), recording->tick_count,
               recording->round_count);
    for (entry = STAILQ_FIRST(&recording->runs); entry; entry = STAILQ_NEXT(entry, link)) {
        const struct link_run *run = &entry->run;

        snprintf(date, sizeof date, "ue %" PRIu32, run->ue);
        print_line(date,
                   "from %.3f s: %" PRIu64 " reports for %" PRIu64 " frames, mean J %.4f; %s%s",
                   in_seconds(entry->began_at), run->counts.beams, run->frame_count,
                   run->counts.beams ? mean_gain(run) : 0, settings_text(&run->settings).text,
                   entry->settings.has_covariance ? "; a replay needs its --covariance" : "");
    }
}

static json_object *run_as_json(const struct recorded_run *entry)
{
    const struct link_run *run = &entry->run;
    const struct frame_shape shape = shape_of(&run->settings);
    json_object *object = json_object_new_object();

    add_count(object, "ue", run->ue);
    add_real(object, "start_s", in_seconds(entry->began_at));
    add_count(object, "frames", run->frame_count);
    add_count(object, "reports", run->counts.beams);
    add_real(object, "mean_j", mean_gain(run));
    add_count(object, "subbands", shape.subband_count);
    add_count(object, "layers", shape.layer_count);
    add_count(object, "antennas", shape.antenna_count);
    add_text(object, "settings", settings_text(&run->settings).text);
    add_part(object, "needs_covariance", json_object_new_boolean(entry->settings.has_covariance));
    return object;
}

static void print_as_json(const struct recording *recording)
{
    const wire_preamble *preamble = recording->preamble;
    json_object *object = json_object_new_object();
    const struct recorded_run *entry;

    add_text(object, "file", recording->name);
    add_text(object, "format", "a recording of ntcq-bs");
    add_text(object, "version", preamble->version);
    add_part(object, "time_ns", json_object_new_int64(preamble->time_ns));
    add_real(object, "duration_s", in_seconds(recording->duration));
    add_part(object, "is_whole", json_object_new_boolean(recording->has_stopped));
    add_text(object, "precoder", preamble->precoder);
    add_text(object, "schedule", preamble->schedule);
    add_real(object, "snr_db", preamble->snr_db);
    add_count(object, "period_ns", preamble->period_ns);
    add_count(object, "max_age_ns", preamble->max_age_ns);
    add_part(object, "tick_ns",
             preamble->has_tick_ns ? json_object_new_uint64(preamble->tick_ns) : NULL);
    add_count(object, "ticks", recording->tick_count);
    add_count(object, "rounds", recording->round_count);

    json_object *runs = add_part(object, "runs", json_object_new_array());
    for (entry = STAILQ_FIRST(&recording->runs); entry; entry = STAILQ_NEXT(entry, link))
        json_object_array_add(runs, run_as_json(entry));
    print_json(object);
    json_object_put(object);
}

void inspect_recording(const char *path, bool wants_json, struct error *error)
{
    struct recording *recording = recording_open(path, error);

    if (!recording)
        return;
    for (struct recorded_entry entry; recording_next(recording, &entry, error);)
        entry_free(&entry);
    (wants_json ? print_as_json : print_text)(recording);
    recording_close(recording);
}
