/* ntcq encode: quantizes a trace into a .ntcq file. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/input_options.h"
#include "commands.h"
#include "io/archive.h"
#include "link/message.h"
#include "runtime/log.h"
#include "runtime/progress.h"

struct arguments {
    struct source_config input;
    struct codec_config codec;
    const char *output;
    int64_t interval;
};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option file_options[] = {
    {"output", "FILE.ntcq", "the file to write, or - for standard output", parse_text,
     FIELD(output), .letter = 'o', .is_required = true},
    {0},
};

static const struct option pace_options[] = {
    {"interval", "TIME", "the time between frames, for --ahead TIME (default: 5ms for a file)",
     parse_duration, FIELD(interval)},
    {0},
};

struct encoding {
    struct source *source;
    int64_t pace;
    struct forecast forecast;
    ntcq_encoder *encoder;
    uint8_t *report;
    struct archive_writer writer;
};

static bool encode_frames(struct encoding *encoding, struct error *error)
{
    struct source *source = encoding->source;
    struct archive_writer *writer = &encoding->writer;
    struct progress progress = progress_begin(source->frame_count);
    struct ntcq_outcome outcome;
    uint64_t skipped = 0;

    while (error->status == STATUS_DONE && source_next(source, error)) {
        progress_update(&progress, source->frames_read);
        forecast_take(&encoding->forecast, source->frames_read - 1,
                      (struct lead_timing){encoding->pace});
        if (!encoding->forecast.target)
            continue;
        if (ntcq_encode(encoding->encoder, encoding->forecast.target, encoding->report, &outcome) ==
            NTCQ_OK) {
            archive_add_report(writer, encoding->report, outcome.bit_count, error);
        } else {
            archive_add_skip(writer, error);
            skipped++;
        }
    }
    progress_clear(&progress);

    if (writer->trailer.bit_count == 0)
        reject(error,
               "%s: every frame to report was skipped, as it is all zero, or holds NaN or Inf",
               source->name);
    if (error->status != STATUS_DONE ||
        !archive_commit(writer, source->frames_read,
                        ntcq_decoder_fingerprint(ntcq_encoder_mirror(encoding->encoder)), error))
        return false;
    log_info("%" PRIu64 " frames, %" PRIu64 " skipped, %" PRIu64 " feedback bits",
             source->frames_read, skipped, writer->trailer.bit_count);
    return source_check_end(source, error);
}

/* As in ntcq-ue, but a stream's is never measured, so that the same input gives the same file. */
static int64_t stated_pace(const struct source *source, int64_t interval)
{
    if (interval != INTERVAL_NOT_GIVEN)
        return interval;
    return source->is_stream ? 0 : FILE_INTERVAL;
}

static void encode(struct source *source, const struct arguments *arguments, struct error *error)
{
    const struct codec_config *codec = &arguments->codec;
    wire_settings message = settings_to_wire(&codec->settings);
    struct encoding encoding = {source, stated_pace(source, arguments->interval),
                                .report = malloc(ntcq_max_report_bytes(&codec->settings))};
    struct buffer header;

    message_pack(&message.base, &header);
    source->leaves_unreduced = codec->forecast.lead.kind != LEAD_OFF;
    if (!encoding.report || ntcq_encoder_create(&codec->settings, &encoding.encoder) != NTCQ_OK)
        fail(error, "out of memory");
    else if (lead_check(&codec->forecast.lead, encoding.pace, error) &&
             forecast_open(&encoding.forecast, &codec->forecast, source, error) &&
             archive_writer_open(&encoding.writer, arguments->output, header.bytes, header.size,
                                 codec->every, error))
        encode_frames(&encoding, error);
    archive_writer_close(&encoding.writer);
    forecast_close(&encoding.forecast);
    ntcq_encoder_destroy(encoding.encoder);
    free(encoding.report);
}

static bool check_arguments(const struct arguments *arguments, struct error *error)
{
    if (arguments->codec.forecast.lead.kind == LEAD_AUTO)
        return reject(error, "--ahead auto follows a link's delay, and a file has no link; give "
                             "frames or a time, such as 2 or 10ms");
    return output_spares_input(arguments->output, arguments->input.path, error) &&
           output_spares_input(arguments->output, arguments->codec.covariance_path, error) &&
           archive_check_output(arguments->output, error);
}

void run_encode(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {.interval = INTERVAL_NOT_GIVEN};
    struct source source = {0};
    const struct option_group groups[] = {
        INPUT_GROUPS("Files", &arguments.input), {"", file_options, &arguments},
        CODEC_GROUPS(&arguments.codec),          AHEAD_GROUP(&arguments.codec),
        {"", pace_options, &arguments},          {0},
    };
    const struct command_line line = {
        "ntcq encode",
        "Quantizes a trace, and stores the very bits that ntcq-ue would send.",
        "ntcq encode -i trace.npy -o trace.ntcq --bits 3",
        groups,
    };

    if (options_parse(&line, argc, argv, error) && check_arguments(&arguments, error) &&
        open_input(&source, arguments.input, &arguments.codec, error))
        encode(&source, &arguments, error);
    close_input(&source, &arguments.codec);
}
