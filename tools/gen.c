/* ntcq gen: writes a trace of a simulated channel. */
#include "gen.h"

#include "cli/covariance_file.h"
#include "cli/link_options.h"
#include "commands.h"
#include "io/trace_file.h"
#include "runtime/log.h"
#include "runtime/progress.h"

enum model { MODEL_IID, MODEL_GAUSS_MARKOV, MODEL_SPATIAL };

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
    bool has_eta, has_motion, has_spatial;
};

static const char *const models[] = {"iid", "gauss-markov", "spatial", NULL};
static const struct unit speed_units[] = {{"m/s", 1}, {"km/h", 1 / 3.6}, {0}};
static const struct unit hertz[] = {{"Hz", 1}, {"", 1}, {"MHz", 1e6}, {"GHz", 1e9}, {0}};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option options[] = {
    {"model", "NAME",
     "iid, gauss-markov for a channel that changes slowly, or spatial for one with a dominant "
     "direction",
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
    {"eta", "X", "the correlation between frames; without it, Jakes' model gives it from:",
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
        return reject(
            error, "--eta, --speed, --carrier and --interval need --model gauss-markov or spatial");
    if (arguments->has_eta && arguments->has_motion)
        return reject(error, "give either --eta, or --speed, --carrier and --interval");

    if (arguments->has_motion || (arguments->model == MODEL_GAUSS_MARKOV && !arguments->has_eta)) {
        arguments->eta = channel_jakes_eta(arguments->speed, arguments->carrier,
                                           in_seconds(arguments->interval));
        log_info("Jakes' model gives eta %.6f", arguments->eta);
    }
    return true;
}

bool write_channel(struct channel *channel, uint64_t frame_count, const char *path,
                   struct error *error)
{
    struct progress progress = progress_begin(frame_count);
    struct output_file file = {0};
    bool is_written = trace_file_open(&file, path, frame_count, channel->antenna_count, error);

    for (uint64_t frame = 0; is_written && frame < frame_count; frame++) {
        is_written = output_file_write(&file, channel_next(channel),
                                       channel->antenna_count * sizeof(float complex), error);
        progress_update(&progress, frame);
    }
    progress_clear(&progress);
    is_written = is_written && output_file_commit(&file, error);
    output_file_close(&file);
    return is_written;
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

void run_gen(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct channel channel;
    const struct option_group groups[] = {
        {"Options", options, &arguments},
        {"", seed_options, &arguments.seed},
        {"For gauss-markov, and for spatial if it is to change slowly", eta_options, &arguments,
         .given = &arguments.has_eta},
        {"", motion_options, &arguments, .given = &arguments.has_motion},
        {"For spatial", spatial_options, &arguments, .given = &arguments.has_spatial},
        {0},
    };
    const struct command_line line = {
        "ntcq gen",
        "Writes a trace of a Rayleigh fading channel, with a mean power of 1 per antenna.",
        "ntcq gen --model gauss-markov --speed 3km/h --antennas 64 --frames 2000 -o trace.npy",
        groups,
    };

    if (!options_parse(&line, argc, argv, error) || !check_spatial(&arguments, error) ||
        !settle_eta(&arguments, error))
        return;
    channel_init(&channel, arguments.antenna_count, arguments.eta, arguments.seed);
    if (arguments.model == MODEL_SPATIAL)
        channel_set_dominant(&channel, arguments.eigenvalue);
    if (!arguments.covariance_output || write_covariance(&arguments, &channel, error))
        write_channel(&channel, arguments.frame_count, arguments.output, error);
}
