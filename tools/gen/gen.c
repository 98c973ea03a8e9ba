/* ntcq gen: writes a trace of a simulated channel. */
#include <math.h>

#include "cli/link_options.h"
#include "commands.h"
#include "io/path.h"
#include "models.h"
#include "runtime/log.h"
#include "settings/codec_options.h"
#include "sim/cdl.h"

struct arguments {
    struct scene scene;
    struct trace_job job;
    double snr_db; /* infinite if not given */
    struct estimator_config estimator;
};

static const char *const models[] = {"iid",   "gauss-markov", "spatial", "multipath", "cdl-a",
                                     "cdl-b", "cdl-c",        "cdl-d",   "cdl-e",     NULL};
static const struct unit speed_units[] = {{"m/s", 1}, {"km/h", 1 / 3.6}, {0}};
static const struct unit hertz[] = {{"Hz", 1},    {"", 1},      {"kHz", 1e3},
                                    {"MHz", 1e6}, {"GHz", 1e9}, {0}};
static const struct unit seconds[] = {{"ns", 1e-9}, {"us", 1e-6}, {"s", 1}, {0}};
static const struct unit degrees[] = {{"deg", 1}, {"", 1}, {0}};
static const struct unit turn_units[] = {{"deg/s", 1}, {"", 1}, {0}};

#define ARGUMENT(name) offsetof(struct arguments, name)
#define FIELD(name)    ARGUMENT(scene.name)

static const struct option options[] = {
    {"model", "NAME",
     "iid; gauss-markov for a channel that changes slowly; spatial for one with a dominant "
     "direction; multipath for rays between a moving user and a line array; or cdl-a to cdl-e for "
     "the channels of 3GPP TR 38.901",
     parse_choice, FIELD(model), .choices = models, .is_required = true},
    {"antennas", "M", "antennas in a frame; a CDL model may take --array instead", parse_count,
     FIELD(antenna_count), .min = NTCQ_MIN_ANTENNAS, .max = NTCQ_MAX_ANTENNAS},
    {"frames", "N", "frames in the trace", parse_uint64, ARGUMENT(job.frame_count), .min = 1,
     .is_required = true},
    {"output", "FILE",
     "FILE.npy, FILE.mat with the variable H, or raw complex64 to FILE.cf32 or - for standard "
     "output",
     parse_text, ARGUMENT(job.path), .letter = 'o', .is_required = true},
    {0},
};

static const struct option estimate_options[] = {
    {"snr", "DB", "add noise to each entry, this far under the model's mean power", parse_real,
     ARGUMENT(snr_db), .min = -100, .max = 200, .units = decibel_units},
    {"phase-jitter", "DEGREES",
     "turn each frame by a random phase of up to this either way, or with no value by any phase",
     parse_real, ARGUMENT(estimator.phase_jitter), .max = 180, .units = degrees, .implied = "180"},
    {"timing-jitter", "SAMPLES",
     "shift each frame by a random time of up to this either way, or with no value 1; a sample is "
     "1 / bandwidth",
     parse_real, ARGUMENT(estimator.timing_jitter), .max = NTCQ_MAX_SUBBANDS, .implied = "1"},
    {"truth-output", "FILE", "also write the channel without those errors, for 'ntcq eval --truth'",
     parse_text, ARGUMENT(job.truth_path)},
    {"slots", "S",
     "give that file S rows for each frame, of which the first is at the frame's time", parse_count,
     FIELD(slot_count), "1", .min = 1, .max = 1e4},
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

static const struct option band_options[] = {
    {"subbands", "S", "subbands or subcarriers in a frame (default: 1, or 52 for CDL)", parse_count,
     FIELD(subband_count), .min = 1, .max = NTCQ_MAX_SUBBANDS},
    {"bandwidth", "FREQUENCY",
     "of all the subbands together (default: 10MHz, or for CDL 180kHz for each)", parse_real,
     FIELD(bandwidth), .min = 1e3, .max = 1e11, .units = hertz},
    {"delay-spread", "TIME", "the mean RMS spread of the delays", parse_real, FIELD(delay_spread),
     "300ns", .max = 1e-3, .units = seconds},
    {0},
};

static const struct option multipath_options[] = {
    {"clusters", "N", "clusters of rays, each with its own direction and delay", parse_count,
     FIELD(cluster_count), "8", .min = 1, .max = MAX_CLUSTERS},
    {"line-of-sight", "SHARE", "the power in a direct ray", parse_share, FIELD(line_of_sight), "0"},
    {0},
};

static const struct option cdl_options[] = {
    {"array", "2xN1xN2",
     "the panel: 2 polarizations, N1 elements across and N2 up (default: 2x8x2, or one row of "
     "--antennas)",
     parse_array, FIELD(array)},
    {"isotropic", NULL,
     "give the panel isotropic elements, and not the standard's directional ones", parse_switch,
     FIELD(is_isotropic)},
    {"rx", "R", "the user's antennas: 1, or pairs of two polarizations", parse_count,
     FIELD(rx_count), "1", .min = 1, .max = CDL_MAX_RX},
    {"turn", "RATE", "degrees a second by which the user's heading turns", parse_real, FIELD(turn),
     "0", .min = -3600, .max = 3600, .units = turn_units},
    {"new-users", NULL, "make each frame a new user, so that none follows from the last",
     parse_switch, FIELD(has_new_users)},
    {0},
};

static bool check_outputs(const struct arguments *arguments, struct error *error)
{
    static const char *const names[] = {"--output", "--truth-output", "--covariance-output"};
    const char *const paths[] = {arguments->job.path, arguments->job.truth_path,
                                 arguments->scene.covariance_output};

    if (arguments->scene.slot_count > 1 && !arguments->job.truth_path)
        return reject(error, "--slots needs --truth-output, which is the file that has them");
    for (size_t a = 0; a < sizeof paths / sizeof *paths; a++)
        for (size_t b = 0; paths[a] && b < a; b++)
            if (paths[b] && paths_are_one_file(paths[a], paths[b]))
                return reject(error, "%s and %s name the same file", names[b], names[a]);
    return true;
}

void run_gen(char **argv, struct error *error)
{
    struct arguments arguments = {.snr_db = INFINITY};
    struct scene *scene = &arguments.scene;
    const struct option_group groups[] = {
        {"Options", options, &arguments},
        {"", seed_options, &scene->seed},
        {"Errors of estimation, for any model", estimate_options, &arguments},
        {"For gauss-markov, and for spatial if it is to change slowly", eta_options, &arguments,
         .given = &scene->has_eta},
        {"For those, multipath and CDL", motion_options, &arguments, .given = &scene->has_motion},
        {"For spatial", spatial_options, &arguments, .given = &scene->has_spatial},
        {"For multipath and CDL", band_options, &arguments, .given = &scene->has_band},
        {"For multipath", multipath_options, &arguments, .given = &scene->has_multipath},
        {"For CDL, whose frames are subband x rx x antenna", cdl_options, &arguments,
         .given = &scene->has_cdl},
        {0},
    };
    const struct command_line line = {
        "ntcq gen",
        "Writes a trace of a fading channel, with a mean power of 1 per antenna.",
        "ntcq gen --model gauss-markov --speed 3km/h --antennas 64 --frames 2000 -o trace.npy",
        groups,
    };

    if (!options_parse(&line, argv, error) || !settle_scene(scene, error) ||
        !check_outputs(&arguments, error))
        return;
    if (arguments.estimator.timing_jitter > 0 && scene->subband_count == 1)
        log_warning("--timing-jitter changes nothing in a frame of one subband");
    arguments.estimator.noise = pow(10, -arguments.snr_db / 10);
    arguments.job.estimator = estimator_seeded(arguments.estimator, scene->seed);
    arguments.job.extra_slots = scene->slot_count - 1;
    write_scene(scene, arguments.job, error);
}
