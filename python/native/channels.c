/* The CDL channels, and the errors of estimation. */
#include "native.h"
#include "settings/codec_options.h"
#include "sim/cdl.h"
#include "sim/estimator.h"

static bool read_panel(const struct native_cdl *config, struct panel *panel, struct error *error)
{
    struct error cause = {0};
    unsigned lengths[3];

    if (!parse_array(NULL, config->array, lengths, &cause))
        return reject(error, "--array '%s': %s", config->array, cause.text);
    return cdl_check_antennas(lengths, config->rx_count, error) && panel_from_array(lengths, panel);
}

struct cdl *native_cdl_open(const struct native_cdl *config, size_t *antenna_count,
                            struct error *error)
{
    struct cdl_config model = {
        .profile = &cdl_profiles[config->profile],
        .is_isotropic = config->is_isotropic,
        .rx_count = config->rx_count,
        .subband_count = config->subband_count,
        .spacing = config->spacing,
        .delay_spread = config->delay_spread,
        .speed = config->speed,
        .carrier = config->carrier,
        .turn = config->turn,
        .interval = config->interval,
        .has_new_users = config->has_new_users,
    };

    if (!read_panel(config, &model.panel, error))
        return NULL;
    *antenna_count = 2 * panel_elements(&model.panel);

    struct cdl *cdl = cdl_create(&model, config->seed);
    if (!cdl)
        fail(error, "out of memory");
    return cdl;
}

void native_cdl_close(struct cdl *cdl)
{
    cdl_destroy(cdl);
}

void native_cdl_run(struct cdl *cdl, float complex *frames, size_t frame_count, size_t entry_count)
{
    for (size_t frame = 0; frame < frame_count; frame++)
        cdl_next(cdl, frames + frame * entry_count);
}

void native_spoil(float complex *frames, const size_t shape[4], double noise, double phase_jitter,
                  double timing_jitter, uint64_t seed)
{
    struct estimator estimator =
        estimator_seeded((struct estimator_config){noise, phase_jitter, timing_jitter}, seed);

    for (size_t frame = 0; frame < shape[0]; frame++, frames += shape[1] * shape[2] * shape[3])
        estimator_spoil(&estimator, (struct frame_shape){shape[1], shape[3], 1}, shape[2], frames);
}
