/* Only appends, so whatever stops it leaves whole entries, and at most a part of one more. */
#include "recording/recorder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/sink/record_file.h"
#include "recording/format.h"
#include "runtime/clock.h"
#include "runtime/log.h"

#define MOST_WAITING (64 << 10) /* bytes, beside one more entry */

static void add_message(struct recorder *recorder, const ProtobufCMessage *message)
{
    uint8_t *framed = recorder->waiting + recorder->size;

    recorder->size += frame_message(framed, protobuf_c_message_pack(message, framed + LENGTH_SIZE));
    if (recorder->size > MOST_WAITING)
        recorder_flush(recorder);
}

static void add(struct recorder *recorder, wire_entry entry, int64_t now)
{
    if (!recorder->waiting)
        return;
    entry.base = (ProtobufCMessage)PROTOBUF_C_MESSAGE_INIT(&ntcq__wire__entry__descriptor);
    entry.has_ue = entry.event_case <= EVENT(END);
    entry.after_ns = (uint64_t)(now - recorder->last_at);
    recorder->last_at = now;
    add_message(recorder, &entry.base);
}

bool recorder_open(struct recorder *recorder, const char *path, const struct rounds_config *config,
                   int64_t tick_period, struct error *error)
{
    wire_preamble preamble = NTCQ__WIRE__PREAMBLE__INIT;

    *recorder = (struct recorder){path, record_file_create(path, &(unsigned){0}, error),
                                  .last_at = clock_now()};
    if (recorder->fd < 0)
        return false;
    recorder->waiting = malloc(MOST_WAITING + LONGEST_FRAMED);
    if (!recorder->waiting)
        return fail(error, "out of memory");
    memcpy(recorder->waiting, RECORDING_MAGIC, RECORDING_MAGIC_SIZE);
    recorder->waiting[RECORDING_MAGIC_SIZE] = RECORDING_VERSION;
    recorder->size = RECORDING_MAGIC_SIZE + 1;

    preamble.version = (char *)NTCQ_VERSION;
    preamble.time_ns = recorder->last_at + clock_wall_offset();
    preamble.precoder = (char *)precoder_names[config->policy.weighting];
    preamble.schedule = (char *)schedule_names[config->policy.schedule];
    preamble.snr_db = config->policy.snr_db;
    preamble.period_ns = (uint64_t)config->period;
    preamble.max_age_ns = (uint64_t)config->max_age;
    preamble.has_tick_ns = config->has_ticks;
    preamble.tick_ns = (uint64_t)tick_period;
    add_message(recorder, &preamble.base);
    return recorder_flush(recorder) || fail(error, "--record %s could not be begun", path);
}

void record_start(struct recorder *recorder, const struct link_run *run, int64_t now)
{
    wire_settings settings = settings_to_wire(&run->settings);
    wire_start start = NTCQ__WIRE__START__INIT;

    start.settings = run->counts.packets == 0 ? &settings : NULL;
    start.has_lossless = start.lossless = start.settings && run->is_lossless;
    add(recorder, (wire_entry){.ue = run->ue, .event_case = EVENT(START), .start = &start}, now);
}

void record_beam(struct recorder *recorder, const struct link_beam *beam, struct report_times times,
                 int64_t now)
{
    wire_decoded decoded = NTCQ__WIRE__DECODED__INIT;

    decoded.report = (wire_report *)beam->report;
    decoded.place = beam->place;
    decoded.has_base_place = beam->base_place != NO_PLACE;
    decoded.base_place = beam->base_place;
    decoded.has_time_ns = !beam->report->has_time_ns;
    decoded.time_ns = times.time_ns;
    decoded.age_ns = now - times.taken_at;
    decoded.latency_us = times.latency_us;
    decoded.bytes = (uint32_t)beam->datagram_size;
    decoded.has_repeat = decoded.repeat = beam->is_repeat;
    add(recorder,
        (wire_entry){.ue = beam->run->ue, .event_case = EVENT(DECODED), .decoded = &decoded}, now);
}

void record_silence(struct recorder *recorder, uint32_t ue, int64_t now)
{
    add(recorder, (wire_entry){.ue = ue, .event_case = EVENT(SILENCE), .silence = true}, now);
}

void record_end(struct recorder *recorder, const struct link_run *run, bool is_finished,
                int64_t now)
{
    wire_end end = NTCQ__WIRE__END__INIT;

    end.has_frame_count = is_finished;
    end.frame_count = run->frame_count;
    add(recorder, (wire_entry){.ue = run->ue, .event_case = EVENT(END), .end = &end}, now);
}

void record_tick(struct recorder *recorder, struct tick tick, int64_t now)
{
    wire_tick message = NTCQ__WIRE__TICK__INIT;

    message.time_ns = tick.time_ns;
    message.ahead_ns = tick.at - now;
    add(recorder, (wire_entry){.event_case = EVENT(TICK), .tick = &message}, now);
}

void record_round(struct recorder *recorder, const struct round *round, bool is_over, int64_t now)
{
    wire_round message = NTCQ__WIRE__ROUND__INIT;
    uint32_t renewed[NTCQ_MAX_STREAMS];

    message.subbands = (uint32_t)round->shape.subband_count;
    message.antennas = (uint32_t)round->shape.antenna_count;
    message.renewed = renewed;
    for (size_t i = 0; !is_over && i < round->count; i++)
        if (round->users[i]->is_new)
            renewed[message.n_renewed++] = round->users[i]->beam.run.ue;
    add(recorder,
        (wire_entry){.event_case = is_over ? EVENT(ROUND_END) : EVENT(ROUND_START),
                     .round_start = &message},
        now);
}

/* The file is closed at once, so that deleting it frees the disk. */
static void stop(struct recorder *recorder)
{
    close(recorder->fd);
    recorder->fd = -1;
    free(recorder->waiting);
    recorder->waiting = NULL;
}

bool recorder_flush(struct recorder *recorder)
{
    for (size_t done = 0; recorder->waiting && done < recorder->size;) {
        const ssize_t count = write(recorder->fd, recorder->waiting + done, recorder->size - done);

        done += (size_t)count;
        if (count < 0) {
            log_error("%s: cannot record any more: %s", recorder->path, strerror(errno));
            recorder->has_failed = true;
            stop(recorder);
        }
    }
    recorder->size = 0;
    return !recorder->has_failed;
}

void recorder_close(struct recorder *recorder, struct error *error)
{
    add(recorder, (wire_entry){.event_case = EVENT(STOP), .stop = true}, clock_now());
    if (!recorder_flush(recorder))
        fail(error, "--record %s lacks the end of the run, as it failed earlier", recorder->path);
    if (recorder->path && recorder->fd >= 0)
        stop(recorder);
}
