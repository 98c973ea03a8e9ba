/* Checks the options against the model, and sets the model up from them. */
#include "models.h"

#include <math.h>

#include "base/nanoseconds.h"
#include "cli/covariance_file.h"
#include "io/path.h"
#include "io/source/source.h"
#include "runtime/log.h"
#include "sim/cdl.h"

#define MULTIPATH_BANDWIDTH 10e6

/* 10 MHz of NR with subcarriers of 15 kHz, sampled once in each resource block. */
#define CDL_SUBBANDS 52
#define CDL_SPACING  180e3

static bool is_cdl(const struct scene *scene)
{
    return scene->model >= MODEL_CDL_A;
}

static bool check_groups(const struct scene *scene, struct error *error)
{
    const bool has_rays = scene->model == MODEL_MULTIPATH || is_cdl(scene);

    if (scene->has_spatial && scene->model != MODEL_SPATIAL)
        return reject(error, "--eigenvalue and --covariance-output need --model spatial");
    if (scene->has_band && !has_rays)
        return reject(error, "--subbands, --bandwidth and --delay-spread need --model multipath, "
                             "or one of cdl-a to cdl-e");
    if (scene->has_multipath && scene->model != MODEL_MULTIPATH)
        return reject(error, "--clusters and --line-of-sight need --model multipath");
    if (scene->has_cdl && !is_cdl(scene))
        return reject(
            error,
            "--array, --isotropic, --rx, --turn and --new-users need --model cdl-a to cdl-e");
    if (scene->has_eta && has_rays)
        return reject(error, "--model multipath and the CDL models take --speed, and not --eta");
    if (scene->model == MODEL_IID && (scene->has_eta || scene->has_motion))
        return reject(error, "--eta, --speed, --carrier and --interval need --model gauss-markov, "
                             "or another that moves");
    if (scene->has_eta && scene->has_motion)
        return reject(error, "give either --eta, or --speed, --carrier and --interval");
    return is_cdl(scene) || scene->antenna_count ||
           reject(error, "--antennas M is required; see 'ntcq gen --help'");
}

static bool settle_fading(struct scene *scene, struct error *error)
{
    if (scene->model == MODEL_SPATIAL &&
        (scene->eigenvalue < 1 || scene->eigenvalue > scene->antenna_count))
        return reject(error, "--model spatial needs an --eigenvalue from 1 to %u",
                      scene->antenna_count);
    if (scene->has_motion || (scene->model == MODEL_GAUSS_MARKOV && !scene->has_eta)) {
        scene->eta = channel_jakes_eta(scene->speed, scene->carrier, in_seconds(scene->interval));
        log_info("Jakes' model gives eta %.6f", scene->eta);
    }
    scene->subband_count = 1;
    return scene->slot_count == 1 || scene->eta > 0 ||
           reject(error, "--slots needs a channel that changes slowly, with an eta over 0");
}

/* --antennas alone makes a panel of one row. */
static bool settle_panel(struct scene *scene, struct error *error)
{
    unsigned *array = scene->array;

    if (!array[0] && scene->antenna_count % 2 != 0)
        return reject(error, "a CDL panel has two polarizations, so --antennas must be even");
    if (!array[0]) {
        array[0] = 2;
        array[1] = scene->antenna_count ? scene->antenna_count / 2 : 8;
        array[2] = scene->antenna_count ? 1 : 2;
    }

    const unsigned count = array[0] * array[1] * array[2];
    if (!cdl_check_antennas(array, scene->rx_count, error))
        return false;
    if (scene->antenna_count && scene->antenna_count != count)
        return reject(error, "--array has %u antennas, and --antennas says %u", count,
                      scene->antenna_count);
    scene->antenna_count = count;
    return true;
}

static bool settle_cdl(struct scene *scene, struct error *error)
{
    if (!settle_panel(scene, error))
        return false;
    scene->subband_count = scene->subband_count ? scene->subband_count : CDL_SUBBANDS;
    scene->bandwidth = scene->bandwidth > 0 ? scene->bandwidth : CDL_SPACING * scene->subband_count;

    if (scene->rx_count * scene->subband_count * scene->antenna_count > NTCQ_MAX_ENTRIES)
        return reject(error, "a frame would have over %d entries; take fewer subbands or antennas",
                      NTCQ_MAX_ENTRIES);
    if (scene->has_new_users && scene->slot_count > 1)
        return reject(error, "with --new-users no user lasts long enough for --slots");
    return !scene->has_new_users || scene->turn == 0 ||
           reject(error, "with --new-users no user lasts long enough to --turn");
}

bool settle_scene(struct scene *scene, struct error *error)
{
    if (!check_groups(scene, error))
        return false;
    if (scene->model != MODEL_MULTIPATH)
        return (is_cdl(scene) ? settle_cdl : settle_fading)(scene, error);
    scene->subband_count = scene->subband_count ? scene->subband_count : 1;
    scene->bandwidth = scene->bandwidth > 0 ? scene->bandwidth : MULTIPATH_BANDWIDTH;
    return true;
}

static struct frame_shape scene_shape(const struct scene *scene)
{
    return (struct frame_shape){scene->subband_count, scene->antenna_count, 1};
}

static double complex covariance_entry(const void *channel, size_t row, size_t column)
{
    return channel_covariance(channel, row, column);
}

static bool write_covariance(const char *path, const struct channel *channel, struct error *error)
{
    struct trace_file file;
    const bool is_written = matrix_file_open(&file, path, channel->antenna_count, error) &&
                            matrix_file_write(&file, covariance_entry, channel, error);

    trace_file_close(&file);
    return is_written;
}

static bool write_fading(const struct scene *scene, struct trace_job job, struct error *error)
{
    struct channel channel;

    channel_init(&channel, scene->antenna_count, pow(scene->eta, 1.0 / scene->slot_count),
                 scene->seed);
    if (scene->model == MODEL_SPATIAL)
        channel_set_dominant(&channel, scene->eigenvalue);
    return (!scene->covariance_output ||
            write_covariance(scene->covariance_output, &channel, error)) &&
           write_trace(frames_of_channel(&channel), job, error);
}

static bool write_multipath(const struct scene *scene, struct trace_job job, struct error *error)
{
    const struct multipath_config config = {
        .shape = scene_shape(scene),
        .cluster_count = scene->cluster_count,
        .line_of_sight = scene->line_of_sight,
        .delay_spread = scene->delay_spread,
        .bandwidth = scene->bandwidth,
        .speed = scene->speed,
        .carrier = scene->carrier,
        .interval = in_seconds(scene->interval) / scene->slot_count,
    };
    struct multipath channel;

    multipath_init(&channel, &config, scene->seed);
    return write_trace(frames_of_multipath(&channel), job, error);
}

static void next_cdl(void *model, float complex *frame)
{
    cdl_next(model, frame);
}

static bool write_cdl(const struct scene *scene, struct trace_job job, struct error *error)
{
    struct cdl_config config = {
        .profile = &cdl_profiles[scene->model - MODEL_CDL_A],
        .is_isotropic = scene->is_isotropic,
        .rx_count = scene->rx_count,
        .subband_count = scene->subband_count,
        .spacing = scene->bandwidth / scene->subband_count,
        .delay_spread = scene->delay_spread,
        .speed = scene->speed,
        .carrier = scene->carrier,
        .turn = scene->turn,
        .interval = in_seconds(scene->interval) / scene->slot_count,
        .has_new_users = scene->has_new_users,
    };

    panel_from_array(scene->array, &config.panel);

    struct cdl *cdl = cdl_create(&config, scene->seed);
    const bool is_written =
        cdl ? write_trace((struct frames){scene_shape(scene), config.rx_count, next_cdl, cdl}, job,
                          error)
            : fail(error, "out of memory");
    cdl_destroy(cdl);
    if (is_written &&
        (path_has_extension(job.path, ".npy") || path_has_extension(job.path, ".mat")))
        log_info("read it with --axes frame,subband,rx,antenna --array %ux%ux%u", scene->array[0],
                 scene->array[1], scene->array[2]);
    else if (is_written)
        log_info("read it with --antennas %u --subbands %u --rx %u", scene->antenna_count,
                 scene->subband_count, scene->rx_count);
    return is_written;
}

bool write_scene(const struct scene *scene, struct trace_job job, struct error *error)
{
    if (scene->model == MODEL_MULTIPATH)
        return write_multipath(scene, job, error);
    return (is_cdl(scene) ? write_cdl : write_fading)(scene, job, error);
}
