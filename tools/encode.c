/* ntcq encode: quantizes a trace into a .ntcq file. */
#include <inttypes.h>

#include "cli/input_options.h"
#include "commands.h"
#include "encoding/frame_encoder.h"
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

static bool encode_frames(struct source *source, struct frame_encoder *encoder, int64_t pace,
                          struct archive_writer *writer, struct error *error)
{
    struct progress progress = progress_begin(source->frame_count);
    uint64_t skipped = 0;

    while (error->status == STATUS_DONE && source_next(source, error)) {
        const enum report_status status = frame_encoder_take(
            encoder, (struct lead_timing){pace, .span = encoder->forecaster.config.every});

        if (status == REPORT_MADE)
            archive_add_report(writer, encoder->report, encoder->bit_count, error);
        if (status == REPORT_SKIPPED)
            archive_add_skip(writer, error);
        skipped += status == REPORT_SKIPPED;
        progress_update(&progress, source->frames_read);
    }
    progress_clear(&progress);

    if (writer->trailer.bit_count == 0)
        reject(error,
               "%s: every frame to report was skipped, as it is all zero, or holds NaN or Inf",
               source->name);
    if (error->status != STATUS_DONE ||
        !archive_commit(writer, source->frames_read,
                        ntcq_decoder_fingerprint(ntcq_encoder_mirror(encoder->encoder)), error))
        return false;
    log_info("%" PRIu64 " frames, %" PRIu64 " skipped, %" PRIu64 " feedback bits",
             source->frames_read, skipped, writer->trailer.bit_count);
    return source_check_end(source, error);
}

/* A live stream's pace is not measured here, so that the same input gives the same file. */
static void encode(struct source *source, const struct arguments *arguments, struct error *error)
{
    const struct codec_config *codec = &arguments->codec;
    const int64_t pace = stated_pace(arguments->interval, source);
    wire_settings message = settings_to_wire(&codec->settings);
    struct frame_encoder encoder = {0};
    struct archive_writer writer = {0};
    struct buffer header;

    message_pack(&message.base, &header);
    if (lead_check(&codec->forecast.lead, source->frame.is_timed ? NEVER : pace, error) &&
        frame_encoder_open(&encoder, &codec->settings, &codec->forecast, &source->frame,
                           source->name, error) &&
        archive_writer_open(&writer, arguments->output, header.bytes, header.size, codec->every,
                            error))
        encode_frames(source, &encoder, pace, &writer, error);
    archive_writer_close(&writer);
    frame_encoder_close(&encoder);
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

void run_encode(char **argv, struct error *error)
{
    struct arguments arguments = {.interval = INTERVAL_NOT_GIVEN};
    struct source source = {0};
    const struct option_group groups[] = {
        INPUT_GROUPS("Files", &arguments.input), {"", file_options, &arguments},
        CODEC_GROUPS(&arguments.codec),          PREDICTION_GROUPS(&arguments.codec),
        {"", pace_options, &arguments},          {0},
    };
    const struct command_line line = {
        "ntcq encode",
        "Quantizes a trace, and stores the very bits that ntcq-ue would send.",
        "ntcq encode -i trace.npy -o trace.ntcq --bits 3",
        groups,
    };

    if (options_parse(&line, argv, error) && check_arguments(&arguments, error) &&
        open_input(&source, arguments.input, &arguments.codec, error))
        encode(&source, &arguments, error);
    close_input(&source, &arguments.codec);
}
