/* ntcq decode: rebuilds the beams of a .ntcq file. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/covariance_file.h"
#include "cli/playback.h"
#include "commands.h"
#include "io/trace_file.h"
#include "runtime/input_file.h"
#include "runtime/log.h"
#include "runtime/options.h"
#include "runtime/progress.h"

#define MAX_ARCHIVE_SIZE ((size_t)4 << 30)
#define GIB              ((double)(1 << 30))

/* A few bytes can state any number of frames with no report, and an honest file may have many.
 * Where no disk's size bounds their rows, this does. */
#define MAX_UNREPORTED_GIB 256

struct arguments {
    const char *input, *output, *strengths, *covariance;
    unsigned slot_count;
    double max_mib; /* 0 if it is not given */
};

static const struct unit size_units[] = {{"MiB", 1}, {"GiB", 1 << 10}, {"TiB", 1 << 20}, {0}};

static const struct option options[] = {
    {"input", "FILE.ntcq", "from 'ntcq encode', or - for standard input", parse_text,
     offsetof(struct arguments, input), .letter = 'i', .is_required = true, .is_single = true},
    {"output", "FILE",
     "the beams: FILE.npy, FILE.mat, or raw complex64 to FILE.cf32 or - for standard output",
     parse_text, offsetof(struct arguments, output), .letter = 'o', .is_required = true},
    {"strengths", "FILE",
     "also write each layer's share of the power, frames x layers, as .npy or .mat", parse_text,
     offsetof(struct arguments, strengths)},
    {"slots", "S", "write S rows for each frame, in which several forecasts are blended",
     parse_count, offsetof(struct arguments, slot_count), "1", .min = 1, .max = 1e4},
    {"covariance", "FILE", "the matrix or mixture, if the file was encoded with one", parse_text,
     offsetof(struct arguments, covariance)},
    {"max-size", "SIZE",
     "refuse a file whose beams take more than this, such as 100GiB. Without it the limit is the "
     "disk's free space, or for a pipe 256GiB of frames with no report",
     parse_real, offsetof(struct arguments, max_mib), .min = 1, .max = 1e16, .units = size_units},
    {0},
};

static bool check_outputs(const struct arguments *arguments, struct error *error)
{
    const char *const outputs[] = {arguments->output, arguments->strengths, NULL};

    if (arguments->strengths && !path_has_extension(arguments->strengths, ".npy") &&
        !path_has_extension(arguments->strengths, ".mat"))
        return reject(error, "--strengths %s: end the name in .npy or .mat", arguments->strengths);
    if (arguments->strengths && paths_are_one_file(arguments->strengths, arguments->output))
        return reject(error, "--output and --strengths name the same file");
    for (const char *const *output = outputs; *output; output++)
        if (!output_spares_input(*output, arguments->input, error) ||
            !output_spares_input(*output, arguments->covariance, error))
            return false;
    return true;
}

static double gib_of(const struct playback *playback, const struct arguments *arguments,
                     uint64_t frame_count)
{
    return (double)frame_count * arguments->slot_count *
           (double)shape_bytes(shape_of(&playback->settings)) / GIB;
}

static bool check_size(const struct playback *playback, const struct arguments *arguments,
                       struct error *error)
{
    const uint64_t count = playback->archive.trailer->frame_count;
    const double gib = gib_of(playback, arguments, count);

    if (count > UINT64_MAX / arguments->slot_count)
        return reject(error, "%s: its %" PRIu64 " frames are too many for --slots", playback->name,
                      count);
    return arguments->max_mib == 0 || 1024 * gib <= arguments->max_mib ||
           reject(error, "%s: its %" PRIu64 " frames take %.3g GiB, which is over --max-size",
                  playback->name, count, gib);
}

static bool check_unreported(const struct playback *playback, const struct arguments *arguments,
                             const struct output_file *beams, struct error *error)
{
    const uint64_t count = archive_unreported_count(&playback->archive);
    const double gib = gib_of(playback, arguments, count);

    return arguments->max_mib > 0 || isfinite(disk_room(fileno(beams->stream))) ||
           gib <= MAX_UNREPORTED_GIB ||
           reject(error,
                  "%s: %" PRIu64 " frames with no report would repeat beams for %.3g GiB, over the "
                  "limit of %d GiB; if that is meant, pass --max-size",
                  playback->name, count, gib, MAX_UNREPORTED_GIB);
}

/* Neither file appears until both are whole. */
static void write_frames(struct playback *playback, const struct arguments *arguments,
                         struct error *error)
{
    const struct frame_shape shape = shape_of(&playback->settings);
    const uint64_t frame_count = playback->archive.trailer->frame_count;
    const uint64_t row_count = frame_count * arguments->slot_count;
    struct progress progress = progress_begin(frame_count);
    struct trace_file beams = {0};
    struct trace_file strengths = {0};
    ntcq_complex *row = malloc(shape_bytes(shape));

    if ((row || fail(error, "out of memory")) && check_size(playback, arguments, error) &&
        trace_file_open(&beams, arguments->output, "beams", trace_array(row_count, shape, 0),
                        error) &&
        check_unreported(playback, arguments, &beams.output, error) && arguments->strengths)
        trace_file_open(&strengths, arguments->strengths, "strengths",
                        table_array(row_count, shape.layer_count, NUMBER_F32), error);
    while (error->status == STATUS_DONE && playback_next(playback, error)) {
        for (unsigned slot = 0; slot < arguments->slot_count; slot++) {
            playback_blend(playback, slot, arguments->slot_count, row);
            trace_file_write(&beams, row, error);
            if (arguments->strengths)
                trace_file_write(&strengths, ntcq_decoder_strengths(playback->decoder), error);
        }
        progress_update(&progress, playback->frames_read);
    }
    progress_clear(&progress);
    if (error->status == STATUS_DONE &&
        (!arguments->strengths || trace_file_commit(&strengths, error)))
        trace_file_commit(&beams, error);
    trace_file_close(&strengths);
    trace_file_close(&beams);
    free(row);
}

void run_decode(char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct input_file file = {0};
    struct playback playback = {0};
    ntcq_covariance *covariance = NULL;
    const struct option_group groups[] = {{"Files", options, &arguments}, {0}};
    const struct command_line line = {
        "ntcq decode",
        "Rebuilds the unit-norm beams, one row for each frame. A frame with no report\n"
        "repeats the beam before it, or goes on through the last report's forecasts. The\n"
        "file states its own codec settings. With layers, the beams are frames x subbands\n"
        "x layers x antennas.",
        "ntcq decode -i trace.ntcq -o beams.npy",
        groups,
    };

    if (!options_parse(&line, argv, error))
        return;
    if (check_outputs(&arguments, error) &&
        input_file_read(&file, arguments.input, ".ntcq file", MAX_ARCHIVE_SIZE, error) &&
        (!arguments.covariance || covariance_file_read(arguments.covariance, &covariance, error)) &&
        playback_open(&playback, arguments.input, file.bytes, file.size, covariance, error)) {
        if (covariance && !playback.settings.covariance)
            log_warning("%s was encoded with no covariance matrix, so the one given is not used",
                        arguments.input);
        write_frames(&playback, &arguments, error);
    }
    playback_close(&playback);
    ntcq_covariance_destroy(covariance);
    free(file.bytes);
}
