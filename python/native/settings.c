/* From names and values to a frame's shape and the codec's settings. */
#include "settings.h"

#include <locale.h>
#include <string.h>

#include "settings/frame_options.h"
#include "settings/network_options.h"

static const char *value_of(const struct native_config *config, const char *name)
{
    for (const char *const *pair = config->options; *pair; pair += 2)
        if (strcmp(pair[0], name) == 0)
            return pair[1];
    return NULL;
}

static bool read_group(const struct option_group *group, const struct native_config *config,
                       struct error *error)
{
    for (const struct option *option = group->options; option->name; option++) {
        const char *given = value_of(config, option->name);
        const char *text = given ? given : option->fallback;
        struct error cause = {0};

        if (given && group->given)
            *group->given = true;
        if (text && !option->parse(option, text, (char *)group->values + option->offset, &cause))
            return reject(error, "--%s '%s': %s", option->name, text, cause.text);
    }
    return true;
}

static bool shape_frame(struct frame *frame, const struct frame_config *config, struct error *error)
{
    frame_take_sizes(frame, config, config->antenna_count);
    if (!frame_settle(frame, config, CHANNEL_NAME, error))
        return false;

    const struct ntcq_matrix_settings matrix = frame_matrix(frame);
    const char *fault = ntcq_check_matrix_settings(&matrix);
    return !fault || reject(error, "%s", fault);
}

static bool prepare_covariance(struct codec_config *codec, const struct native_config *config,
                               struct error *error)
{
    const unsigned side = (unsigned)config->side;
    const unsigned count = codec->settings.antenna_count;
    const bool is_mixture = config->component_count > 0;
    enum ntcq_status status = NTCQ_BAD_SETTINGS;

    if (is_mixture && side > count)
        status =
            ntcq_covariance_create_mixture(config->covariance, (unsigned)config->component_count,
                                           side - count, count, &codec->covariance);
    else if (!is_mixture && side == count)
        status = ntcq_covariance_create(config->covariance, count, &codec->covariance);

    if (status == NTCQ_NO_MEMORY)
        return fail(error, "out of memory");
    if (status == NTCQ_BAD_SETTINGS)
        return reject(error, "--covariance is not of a size for %u antennas", count);
    return status == NTCQ_OK ? adopt_covariance(codec, is_mixture, error)
                             : reject(error, "--covariance: %s", ntcq_status_text(status));
}

static bool read_all(struct settings *settings, struct frame *frame,
                     const struct native_config *config, struct error *error)
{
    struct codec_config *codec = &settings->codec;
    struct plan *plan = &settings->plan;
    const struct option_group groups[] = {
        {"", frame_options, &settings->input},
        {"", interval_options, plan},
        {"", slot_options, plan},
        {"", delay_options, plan},
        {"", own_beam_options, plan},
        {"", rate_options, plan},
        {"", max_age_options, plan},
        {"", seed_options, &plan->network.seed},
        {"", impairment_options, &plan->network.impairments[UPLINK], .given = &plan->has_link},
        CODEC_GROUPS(codec),
        PREDICTION_GROUPS(codec),
        {0},
    };

    for (const struct option_group *group = groups; group->options; group++)
        if (!read_group(group, config, error))
            return false;
    if (codec->forecast.lead.kind == LEAD_AUTO && !config->is_trial)
        return reject(error, "--ahead 'auto' follows a link's delay; give frames or a time");
    codec->has_baselines = config->is_trial;
    codec->covariance_path = config->covariance ? "--covariance" : NULL;
    return shape_frame(frame, &settings->input, error) &&
           lead_check(&codec->forecast.lead, plan->interval, error) &&
           check_network(&plan->network, error) &&
           settle_settings(codec, frame->shape, config->component_count > 0, error) &&
           (!config->covariance || prepare_covariance(codec, config, error));
}

/* Numbers are read and worded as the command's are, whatever locale the process has set. */
bool settings_read(struct settings *settings, struct frame *frame,
                   const struct native_config *config, struct error *error)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);

    if (!plain)
        return fail(error, "out of memory");

    locale_t own = uselocale(plain);
    const bool is_read = read_all(settings, frame, config, error);
    uselocale(own);
    freelocale(plain);
    return is_read;
}
