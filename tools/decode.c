/* ntcq decode: rebuilds the beams of a .ntcq file. */
#include <stdlib.h>

#include "cli/covariance_file.h"
#include "cli/playback.h"
#include "commands.h"
#include "io/input_file.h"
#include "io/trace_file.h"
#include "runtime/log.h"
#include "runtime/options.h"
#include "runtime/progress.h"

#define MAX_ARCHIVE_SIZE ((size_t)4 << 30)

struct arguments {
    const char *input, *output, *covariance;
};

static const struct option options[] = {
    {"input", "FILE.ntcq", "from 'ntcq encode', or - for standard input", parse_text,
     offsetof(struct arguments, input), .letter = 'i', .is_required = true},
    {"output", "FILE.npy", "the beams; FILE.cf32, or - for standard output, gives raw complex64",
     parse_text, offsetof(struct arguments, output), .letter = 'o', .is_required = true},
    {"covariance", "FILE", "the matrix, if the file was encoded with one", parse_text,
     offsetof(struct arguments, covariance)},
    {0},
};

static void write_beams(struct playback *playback, const char *path, struct error *error)
{
    const struct ntcq_settings *settings = &playback->settings;
    const uint64_t frame_count = playback->archive.trailer->frame_count;
    struct progress progress = progress_begin(frame_count);
    struct output_file output = {0};

    trace_file_open(&output, path, frame_count, shape_of(settings), 0, error);
    while (error->status == STATUS_DONE && playback_next(playback, error)) {
        output_file_write(&output, ntcq_decoder_beam(playback->decoder),
                          shape_bytes(shape_of(settings)), error);
        progress_update(&progress, playback->frames_read);
    }
    progress_clear(&progress);
    if (error->status == STATUS_DONE)
        output_file_commit(&output, error);
    output_file_close(&output);
}

void run_decode(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct input_file file = {0};
    struct playback playback = {0};
    ntcq_covariance *covariance = NULL;
    const struct option_group groups[] = {{"Files", options, &arguments}, {0}};
    const struct command_line line = {
        "ntcq decode",
        "Rebuilds the unit-norm beams, one row for each frame. A frame with no report\n"
        "repeats the beam before it. The file states its own codec settings.",
        "ntcq decode -i trace.ntcq -o beams.npy",
        groups,
    };

    if (!options_parse(&line, argc, argv, error))
        return;
    if (output_spares_input(arguments.output, arguments.input, error) &&
        input_file_read(&file, arguments.input, ".ntcq file", MAX_ARCHIVE_SIZE, error) &&
        (!arguments.covariance ||
         (output_spares_input(arguments.output, arguments.covariance, error) &&
          covariance_file_read(arguments.covariance, 0, &covariance, error))) &&
        playback_open(&playback, arguments.input, file.bytes, file.size, covariance, error)) {
        if (covariance && !playback.settings.covariance)
            log_warning("%s was encoded with no covariance matrix, so the one given is not used",
                        arguments.input);
        write_beams(&playback, arguments.output, error);
    }
    playback_close(&playback);
    ntcq_covariance_destroy(covariance);
    free(file.bytes);
}
