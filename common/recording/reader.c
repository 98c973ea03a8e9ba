/* Trusts nothing in the file, since anyone can compute its checksums. */
#include "recording/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "link/receiver.h"
#include "runtime/log.h"

#define LONGEST_TIME (NEVER / 8) /* 36 years; sums of a few such cannot overflow */

static bool take_magic(FILE *file)
{
    char magic[RECORDING_MAGIC_SIZE];

    return fread(magic, sizeof magic, 1, file) == 1 &&
           memcmp(magic, RECORDING_MAGIC, sizeof magic) == 0;
}

bool is_recording(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    const bool has_magic = file && take_magic(file);

    if (file)
        fclose(file);
    return has_magic;
}

bool recording_reject(const struct recording *recording, uint64_t offset, const char *fault,
                      struct error *error)
{
    return reject(error, "%s: the entry at byte %" PRIu64 " is unusable: %s", recording->name,
                  offset, fault);
}

static bool read_bytes(const struct recording *recording, uint8_t *bytes, size_t size,
                       struct error *error)
{
    return fread(bytes, 1, size, recording->file) == size ||
           (ferror(recording->file) &&
            fail(error, "%s: cannot read it: %s", recording->name, strerror(errno)));
}

/* NULL at the file's end, and after an error. */
static void *read_message(struct recording *recording, const ProtobufCMessageDescriptor *type,
                          struct error *error)
{
    uint8_t *framed = recording->framed;
    uint8_t checksum[CHECKSUM_SIZE];
    const char *fault = "its length is damaged";

    if (!read_bytes(recording, framed, LENGTH_SIZE, error))
        return NULL;

    const size_t size = (size_t)framed[0] << 16 | (size_t)framed[1] << 8 | framed[2];
    if ((uint8_t)(framed[0] + framed[1] + framed[2] + framed[3]) == 255 &&
        size <= LONGEST_MESSAGE) {
        if (!read_bytes(recording, framed + LENGTH_SIZE, size, error) ||
            !read_bytes(recording, checksum, sizeof checksum, error))
            return NULL;
        frame_message(framed, size);
        fault = memcmp(checksum, framed + LENGTH_SIZE + size, sizeof checksum) != 0
                    ? "it is damaged, as its checksum shows"
                    : NULL;
    }

    void *message =
        fault ? NULL : protobuf_c_message_unpack(type, NULL, size, framed + LENGTH_SIZE);
    if (message)
        recording->size += LENGTH_SIZE + size + CHECKSUM_SIZE;
    else
        recording_reject(recording, recording->size, fault ? fault : "it is malformed", error);
    return message;
}

static bool find_name(const char *const *names, const char *name, unsigned *index)
{
    for (*index = 0; names[*index] && strcmp(names[*index], name) != 0;)
        ++*index;
    return names[*index] != NULL;
}

static bool take_preamble(const wire_preamble *preamble, struct rounds_config *config)
{
    unsigned weighting;
    unsigned schedule;

    if (!find_name(precoder_names, preamble->precoder, &weighting) ||
        !find_name(schedule_names, preamble->schedule, &schedule))
        return false;
    config->policy = (struct ntcq_policy){
        .weighting = weighting, .schedule = schedule, .snr_db = preamble->snr_db};
    config->period = (int64_t)preamble->period_ns;
    config->max_age = (int64_t)preamble->max_age_ns;
    config->has_ticks = preamble->has_tick_ns;
    return fabs(preamble->snr_db) <= MOST_SNR_OPTION && preamble->period_ns > 0 &&
           (preamble->period_ns | preamble->max_age_ns | preamble->tick_ns) <= LONGEST_TIME;
}

static bool begin(struct recording *recording, struct error *error)
{
    if (!recording->file)
        return reject(error, "%s: cannot open it: %s", recording->name, strerror(errno));
    if (!take_magic(recording->file))
        return reject(error, "%s is not a recording of a run; 'ntcq-bs --record' makes them",
                      recording->name);

    const int version = getc(recording->file);
    if (version != RECORDING_VERSION && version != EOF)
        return reject(error, "%s is of format version %d, and this ntcq reads version %d",
                      recording->name, version, RECORDING_VERSION);

    const uint64_t offset = recording->size = RECORDING_MAGIC_SIZE + 1;
    recording->preamble = read_message(recording, &ntcq__wire__preamble__descriptor, error);
    if (!recording->preamble)
        return recording_reject(recording, offset, "the file ends before it does", error);
    return take_preamble(recording->preamble, &recording->config) ||
           recording_reject(recording, offset, "this ntcq knows no such settings", error);
}

struct recording *recording_open(const char *path, struct error *error)
{
    struct recording *recording = sodium_init() < 0 ? NULL : calloc(1, sizeof *recording);
    const bool is_stdin = strcmp(path, "-") == 0;

    if (!recording) {
        fail(error, "out of memory");
        return NULL;
    }
    recording->name = is_stdin ? "standard input" : path;
    recording->file = is_stdin ? stdin : fopen(path, "rbe");
    STAILQ_INIT(&recording->runs);
    if (begin(recording, error))
        return recording;
    recording_close(recording);
    return NULL;
}

static int compare_ids(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* The functions below return NULL, or what is wrong. */

static const char *add_run(struct recording *recording, struct recorded_entry *entry)
{
    const wire_start *start = entry->message->start;
    wire_settings plain = *start->settings;
    struct ntcq_settings settings;

    plain.has_covariance = false;

    const char *fault = settings_from_wire(&plain, NULL, &settings);
    if (fault || !link_can_carry(&settings))
        return fault ? fault : "no link carries reports of its settings";

    struct recorded_run *run = malloc(sizeof *run);
    if (!run)
        return "there is no memory for it";
    *run = (struct recorded_run){
        {entry->message->ue, start->lossless, true, ++recording->run_count, settings},
        *start->settings,
        entry->at,
        .context = entry->run ? entry->run->context : NULL};
    STAILQ_INSERT_TAIL(&recording->runs, run, link);

    struct recorded_run **newest = tsearch(run, &recording->newest_runs, compare_ids);
    if (!newest)
        return "there is no memory for it";
    entry->run = *newest = run;
    return NULL;
}

static const char *take_start(struct recording *recording, struct recorded_entry *entry)
{
    if (entry->run && entry->run->run.is_active)
        return "its user's last run has not ended";
    if (entry->message->start->settings)
        return add_run(recording, entry);
    if (!entry->run)
        return "it has no settings";
    entry->run->run.is_active = true;
    return NULL;
}

static const char *take_decoded(struct recorded_run *run, const wire_decoded *decoded)
{
    const wire_report *report = decoded->report;

    if (!report_is_sane(&run->run.settings, report) || decoded->place >= RECEIVER_STATES ||
        decoded->base_place >= RECEIVER_STATES || decoded->age_ns < -LONGEST_TIME ||
        decoded->age_ns > LONGEST_TIME)
        return "a number in it is out of range";
    if (report->frame < run->beams_through)
        return "its frame is not after its user's last one";
    run->beams_through = run->run.frame_count = report->frame + 1;
    run->run.counts.beams++;
    run->run.counts.recovered += decoded->repeat != 0;
    run->run.counts.gain_sum += report_gain(report);
    return NULL;
}

static const char *take_user_event(struct recording *recording, struct recorded_entry *entry)
{
    const wire_entry *message = entry->message;
    struct recorded_run **newest = tfind(&message->ue, &recording->newest_runs, compare_ids);

    entry->run = newest ? *newest : NULL;
    if (message->event_case == EVENT(START))
        return take_start(recording, entry);
    if (!entry->run || !entry->run->run.is_active)
        return "its user has no run";
    if (message->event_case == EVENT(DECODED))
        return take_decoded(entry->run, message->decoded);
    if (message->event_case == EVENT(END)) {
        entry->run->run.is_active = false;
        if (message->end->frame_count > entry->run->run.frame_count)
            entry->run->run.frame_count = message->end->frame_count;
    }
    return entry->run->run.frame_count > FRAME_LIMIT ? "a number in it is out of range" : NULL;
}

static const char *take_entry(struct recording *recording, struct recorded_entry *entry)
{
    const wire_entry *message = entry->message;

    if (recording->has_stopped)
        return "it follows the closing entry";
    if (message->event_case == EVENT(_NOT_SET) || message->base.n_unknown_fields > 0)
        return "only a newer version of ntcq knows its kind";
    if (message->after_ns > (uint64_t)(LONGEST_TIME - recording->duration) ||
        (message->event_case == EVENT(TICK) &&
         (message->tick->ahead_ns < -LONGEST_TIME || message->tick->ahead_ns > LONGEST_TIME)))
        return "its time is out of range";
    if (message->event_case == (recording->config.has_ticks ? EVENT(ROUND_START) : EVENT(TICK)))
        return "the base station's settings allow none of its kind";
    entry->at = recording->duration += (int64_t)message->after_ns;
    recording->tick_count += message->event_case == EVENT(TICK);
    recording->round_count += message->event_case == EVENT(ROUND_END);
    recording->has_stopped = message->event_case == EVENT(STOP);
    return message->event_case <= EVENT(END) ? take_user_event(recording, entry) : NULL;
}

bool recording_next(struct recording *recording, struct recorded_entry *entry, struct error *error)
{
    *entry = (struct recorded_entry){.offset = recording->size};
    entry->message = read_message(recording, &ntcq__wire__entry__descriptor, error);
    if (!entry->message && !recording->has_stopped && error->status == STATUS_DONE)
        log_warning("%s breaks off at byte %" PRIu64 ", after %.3f s: ntcq-bs was killed, ran out "
                    "of disk or still runs, or the file was cut",
                    recording->name, recording->size, in_seconds(recording->duration));
    if (!entry->message)
        return false;

    const char *fault = take_entry(recording, entry);
    if (fault)
        entry_free(entry);
    return !fault || recording_reject(recording, entry->offset, fault, error);
}

void entry_free(struct recorded_entry *entry)
{
    ntcq__wire__entry__free_unpacked(entry->message, NULL);
}

void recording_close(struct recording *recording)
{
    if (!recording)
        return;
    while (recording->newest_runs)
        tdelete(*(void **)recording->newest_runs, &recording->newest_runs, compare_ids);
    for (struct recorded_run *run = STAILQ_FIRST(&recording->runs), *next; run; run = next) {
        next = STAILQ_NEXT(run, link);
        free(run);
    }
    ntcq__wire__preamble__free_unpacked(recording->preamble, NULL);
    if (recording->file && recording->file != stdin)
        fclose(recording->file);
    free(recording);
}
