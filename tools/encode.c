/* ntcq encode: quantizes a trace into a .ntcq file. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/input_options.h"
#include "commands.h"
#include "io/archive.h"
#include "link/message.h"
#include "runtime/log.h"
#include "runtime/progress.h"

static const struct option options[] = {
    {"output", "FILE.ntcq", "the file to write, or - for standard output", parse_text, 0,
     .letter = 'o', .is_required = true},
    {0},
};

static bool encode_frames(struct source *source, unsigned every, ntcq_encoder *encoder,
                          uint8_t *report, struct archive_writer *writer, struct error *error)
{
    struct progress progress = progress_begin(source->frame_count);
    struct ntcq_outcome outcome;
    uint64_t skipped = 0;

    while (error->status == STATUS_DONE && source_next(source, error)) {
        progress_update(&progress, source->frames_read);
        if ((source->frames_read - 1) % every != 0)
            continue;
        if (ntcq_encode(encoder, source->frame, report, &outcome) == NTCQ_OK) {
            archive_add_report(writer, report, outcome.bit_count, error);
        } else {
            archive_add_skip(writer, error);
            skipped++;
        }
    }
    progress_clear(&progress);

    if (error->status != STATUS_DONE ||
        !archive_commit(writer, source->frames_read,
                        ntcq_decoder_fingerprint(ntcq_encoder_mirror(encoder)), error))
        return false;
    if (writer->trailer.bit_count == 0)
        log_warning("every frame is all zero, or holds NaN or Inf; make unused subcarriers zero");
    log_info("%" PRIu64 " frames, %" PRIu64 " skipped, %" PRIu64 " feedback bits",
             source->frames_read, skipped, writer->trailer.bit_count);
    return true;
}

static void encode(struct source *source, const struct codec_config *codec, const char *path,
                   struct error *error)
{
    wire_settings message = settings_to_wire(&codec->settings);
    struct archive_writer writer = {0};
    struct buffer header;
    ntcq_encoder *encoder = NULL;
    uint8_t *report = malloc(ntcq_max_report_bytes(&codec->settings));

    message_pack(&message.base, &header);
    if (!report || ntcq_encoder_create(&codec->settings, &encoder) != NTCQ_OK)
        fail(error, "out of memory");
    else if (archive_writer_open(&writer, path, header.bytes, header.size, codec->every, error))
        encode_frames(source, codec->every, encoder, report, &writer, error);
    archive_writer_close(&writer);
    ntcq_encoder_destroy(encoder);
    free(report);
}

void run_encode(int argc, char **argv, struct error *error)
{
    struct codec_config codec = {0};
    struct source_config input = {0};
    struct source source = {0};
    const char *output = NULL;
    const struct option_group groups[] = {
        {"Files", input_options, &input},
        {"", options, &output},
        CODEC_GROUPS(&codec),
        {0},
    };
    const struct command_line line = {
        "ntcq encode",
        "Quantizes a trace, and stores the very bits that ntcq-ue would send.",
        "ntcq encode -i trace.npy -o trace.ntcq --bits 3",
        groups,
    };

    if (options_parse(&line, argc, argv, error) &&
        (!path_has_extension(output, ".npy") ||
         reject(error, "%s: this writes a .ntcq file; 'ntcq decode' makes .npy from that",
                output)) &&
        output_spares_input(output, input.path, error) && open_input(&source, input, &codec, error))
        encode(&source, &codec, output, error);
    close_input(&source, &codec);
}
