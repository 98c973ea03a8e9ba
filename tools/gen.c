/* ntcq gen: writes a trace of a simulated channel. */
#include "gen.h"

#include <stdlib.h>
#include <string.h>

#include "cli/covariance_file.h"
#include "cli/link_options.h"
#include "commands.h"
#include "io/trace_file.h"
#include "runtime/log.h"
#include "runtime/progress.h"
#include "sim/multipath.h"

enum model { MODEL_IID, MODEL_GAUSS_MARKOV, MODEL_SPATIAL, MODEL_MULTIPATH };

struct arguments {
    enum model model;
    unsigned antenna_count;
    uint64_t frame_count;
    const char *output;
    uint64_t seed;
    double eta, speed, carrier;
    int64_t interval;
    double eigenvalue;
    const char *covariance_output;
    unsigned subband_count;
    struct multipath_config multipath;
    bool has_eta, has_motion, has_spatial, has_multipath;
};

static const char *const models[] = {"iid", "gauss-markov", "spatial", "multipath", NULL};
static const struct unit speed_units[] = {{"m/s", 1}, {"km/h", 1 / 3.6}, {0}};
static const struct unit hertz[] = {{"Hz", 1},    {"", 1},      {"kHz", 1e3},
                                    {"MHz", 1e6}, {"GHz", 1e9}, {0}};
static const struct unit seconds[] = {{"ns", 1e-9}, {"us", 1e-6}, {"s", 1}, {0}};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option options[] = {
    {"model", "NAME",
     "iid, gauss-markov for a channel that changes slowly, spatial for one with a dominant "
     "direction, or multipath for rays between a moving user and a line array",
     parse_choice, FIELD(model), .choices = models, .is_required = true},
    {"antennas", "M", "antennas in a frame", parse_count, FIELD(antenna_count),
     .min = NTCQ_MIN_ANTENNAS, .max = NTCQ_MAX_ANTENNAS, .is_required = true},
    {"frames", "N", "frames in the trace", parse_uint64, FIELD(frame_count), .min = 1,
     .is_required = true},
    {"output", "FILE", "FILE.npy, or raw complex64 to FILE.cf32 or - for standard output",
     parse_text, FIELD(output), .letter = 'o', .is_required = true},
    {0},
};

static const struct option eta_options[] = {
    {"eta", "X", "the correlation between frames; without it, Jakes' model gives it from the speed",
     parse_real, FIELD(eta), .min = -1, .max = 1},
    {0},
};

static const struct option motion_options[] = {
    {"speed", "SPEED", "the user's speed, in km/h or m/s", parse_real, FIELD(speed), "3km/h",
     .max = 1e4, .units = speed_units},
    {"carrier", "FREQUENCY", "the carrier", parse_real, FIELD(carrier), "2.5GHz", .min = 1e6,
     .max = 1e13, .units = hertz},
    {"interval", "TIME", "the time between frames", parse_duration, FIELD(interval), "5ms"},
    {0},
};

static const struct option spatial_options[] = {
    {"eigenvalue", "X", "the dominant eigenvalue, from 1 (i.i.d.) to M; the others are equal",
     parse_real, FIELD(eigenvalue), .min = 1, .max = NTCQ_MAX_ANTENNAS},
    {"covariance-output", "FILE", "also write the model's own covariance matrix", parse_text,
     FIELD(covariance_output)},
    {0},
};

static const struct option multipath_options[] = {
    {"subbands", "S", "subbands or subcarriers in a frame", parse_count, FIELD(subband_count), "1",
     .min = 1, .max = NTCQ_MAX_SUBBANDS},
    {"bandwidth", "FREQUENCY", "of all the subbands together", parse_real,
     FIELD(multipath.bandwidth), "10MHz", .min = 1e3, .max = 1e11, .units = hertz},
    {"delay-spread", "TIME", "the mean RMS spread of the delays", parse_real,
     FIELD(multipath.delay_spread), "300ns", .max = 1e-3, .units = seconds},
    {"clusters", "N", "clusters of rays, each with its own direction and delay", parse_count,
     FIELD(multipath.cluster_count), "8", .min = 1, .max = MAX_CLUSTERS},
    {"line-of-sight", "SHARE", "the power in a direct ray", parse_share,
     FIELD(multipath.line_of_sight), "0"},
    {0},
};

static bool check_multipath(const struct arguments *arguments, struct error *error)
{
    if (arguments->model == MODEL_MULTIPATH)
        return !arguments->has_eta ||
               reject(error, "--model multipath takes --speed, and not --eta");
    return !arguments->has_multipath ||
           reject(error, "--subbands, --bandwidth, --delay-spread, --clusters and --line-of-sight "
                         "need --model multipath");
}

static bool check_spatial(const struct arguments *arguments, struct error *error)
{
    if (arguments->model != MODEL_SPATIAL)
        return !arguments->has_spatial ||
               reject(error, "--eigenvalue and --covariance-output need --model spatial");
    return (arguments->eigenvalue >= 1 && arguments->eigenvalue <= arguments->antenna_count) ||
           reject(error, "--model spatial needs an --eigenvalue from 1 to %u",
                  arguments->antenna_count);
}

static bool settle_eta(struct arguments *arguments, struct error *error)
{
    if (arguments->model == MODEL_IID && (arguments->has_eta || arguments->has_motion))
        return reject(error, "--eta, --speed, --carrier and --interval need --model gauss-markov, "
                             "or another that moves");
    if (arguments->has_eta && arguments->has_motion)
        return reject(error, "give either --eta, or --speed, --carrier and --interval");

    if (arguments->has_motion || (arguments->model == MODEL_GAUSS_MARKOV && !arguments->has_eta)) {
        arguments->eta = channel_jakes_eta(arguments->speed, arguments->carrier,
                                           in_seconds(arguments->interval));
        log_info("Jakes' model gives eta %.6f", arguments->eta);
    }
    return true;
}

struct frames {
    uint64_t count;
    struct frame_shape shape;
    void (*next)(void *model, float complex *frame);
    void *model;
};

static bool write_frames(const struct frames *frames, const char *path, struct error *error)
{
    const size_t size = shape_bytes(frames->shape);
    struct progress progress = progress_begin(frames->count);
    struct output_file file = {0};
    float complex *frame = malloc(size);
    bool is_written = frame ? trace_file_open(&file, path, frames->count, frames->shape, error)
                            : fail(error, "out of memory");

    for (uint64_t index = 0; is_written && index < frames->count; index++) {
        frames->next(frames->model, frame);
        is_written = output_file_write(&file, frame, size, error);
        progress_update(&progress, index);
    }
    progress_clear(&progress);
    is_written = is_written && output_file_commit(&file, error);
    output_file_close(&file);
    free(frame);
    return is_written;
}

static void next_fading(void *model, float complex *frame)
{
    struct channel *channel = model;

    memcpy(frame, channel_next(channel), channel->antenna_count * sizeof *frame);
}

bool write_channel(struct channel *channel, uint64_t frame_count, const char *path,
                   struct error *error)
{
    return write_frames(
        &(struct frames){frame_count, {1, channel->antenna_count}, next_fading, channel}, path,
        error);
}

static void next_multipath(void *model, float complex *frame)
{
    multipath_next(model, frame);
}

static void write_multipath(const struct arguments *arguments, struct error *error)
{
    struct multipath_config config = arguments->multipath;
    struct multipath channel;

    config.shape = (struct frame_shape){arguments->subband_count, arguments->antenna_count};
    config.speed = arguments->speed;
    config.carrier = arguments->carrier;
    config.interval = in_seconds(arguments->interval);
    multipath_init(&channel, &config, arguments->seed);
    write_frames(&(struct frames){arguments->frame_count, config.shape, next_multipath, &channel},
                 arguments->output, error);
}

static double complex model_entry(const void *channel, size_t row, size_t column)
{
    return channel_covariance(channel, row, column);
}

static bool write_covariance(const struct arguments *arguments, const struct channel *channel,
                             struct error *error)
{
    struct error same = {0};

    return covariance_file_write(arguments->covariance_output, channel->antenna_count, model_entry,
                                 channel, error) &&
           (output_spares_input(arguments->output, arguments->covariance_output, &same) ||
            reject(error, "--output and --covariance-output name the same file"));
}

static void write_fading(struct arguments *arguments, struct error *error)
{
    struct channel channel;

    if (!settle_eta(arguments, error))
        return;
    channel_init(&channel, arguments->antenna_count, arguments->eta, arguments->seed);
    if (arguments->model == MODEL_SPATIAL)
        channel_set_dominant(&channel, arguments->eigenvalue);
    if (!arguments->covariance_output || write_covariance(arguments, &channel, error))
        write_channel(&channel, arguments->frame_count, arguments->output, error);
}

void run_gen(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {0};
    const struct option_group groups[] = {
        {"Options", options, &arguments},
        {"", seed_options, &arguments.seed},
        {"For gauss-markov, and for spatial if it is to change slowly", eta_options, &arguments,
         .given = &arguments.has_eta},
        {"For those, and for multipath", motion_options, &arguments,
         .given = &arguments.has_motion},
        {"For spatial", spatial_options, &arguments, .given = &arguments.has_spatial},
        {"For multipath", multipath_options, &arguments, .given = &arguments.has_multipath},
        {0},
    };
    const struct command_line line = {
        "ntcq gen",
        "Writes a trace of a fading channel, with a mean power of 1 per antenna.",
        "ntcq gen --model gauss-markov --speed 3km/h --antennas 64 --frames 2000 -o trace.npy",
        groups,
    };

    if (!options_parse(&line, argc, argv, error) || !check_spatial(&arguments, error) ||
        !check_multipath(&arguments, error))
        return;
    if (arguments.model == MODEL_MULTIPATH)
        write_multipath(&arguments, error);
    else
        write_fading(&arguments, error);
}
