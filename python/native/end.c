/* Opens, copies and closes an end. */
#include "end.h"

#include <string.h>

#include "eval/baselines/table.h"
#include "io/source/subbands.h"

const char *native_version(void)
{
    return ntcq_version();
}

const char *native_baseline_name(size_t index)
{
    return index < BASELINE_COUNT ? baseline_kinds[index].name : NULL;
}

static bool open_baseline(struct end *end, const char *name, struct error *error)
{
    const struct codec_config *codec = &end->settings.codec;
    const struct baseline_setup setup = {end->trace.input.shape,
                                         {codec->array[0], codec->array[1], codec->array[2]},
                                         codec->settings.budget ? 0 : codec->settings.bits,
                                         .seed = 1,
                                         &codec->settings};

    for (const struct baseline_kind *kind = baseline_kinds; kind < baseline_kinds + BASELINE_COUNT;
         kind++) {
        if (strcmp(kind->name, name) != 0)
            continue;

        const char *refusal = kind->check(&setup, kind->variant).refusal;
        if (refusal)
            return reject(error, "%s cannot be used: %s", name, refusal);
        end->baseline = kind->create(&setup, kind->variant);
        end->baseline_beams = calloc(1, shape_bytes(setup.shape));
        return (end->baseline && end->baseline_beams) || fail(error, "out of memory");
    }
    return reject(error, "there is no baseline '%s'; ntcq.BASELINES has their names", name);
}

/* Python has no axis of layers to advise, so orthonormal vectors are taken for that. */
static bool open_survey(struct end *end, struct error *error)
{
    const struct source *source = &end->trace.input;

    end->survey = survey_create(
        (struct survey_config){source_matrix(source), .has_layer_axis = true, source->unused,
                               end->settings.input.used_bins && bins_are_none(&source->unused)});
    return end->survey || fail(error, "out of memory");
}

static bool open_role(struct end *end, enum native_role role, const char *baseline,
                      struct error *error)
{
    const struct codec_config *codec = &end->settings.codec;

    if (role == ROLE_DECODER)
        return (ntcq_decoder_create(&codec->settings, &end->decoder) == NTCQ_OK &&
                ntcq_decoder_create(&codec->settings, &end->before) == NTCQ_OK) ||
               fail(error, "out of memory");
    if (!open_survey(end, error) || !source_make_frame(&end->trace.input, error) ||
        !forecast_open(&end->forecast, &codec->forecast, &end->trace.input, error))
        return false;
    if (role == ROLE_BASELINE)
        return open_baseline(end, baseline, error);
    if (role == ROLE_SCORER)
        return scorer_init(&end->scorer, &end->trace) || fail(error, "out of memory");
    if (ntcq_encoder_create(&codec->settings, &end->encoder) != NTCQ_OK)
        return fail(error, "out of memory");
    end->decoder = ntcq_encoder_mirror(end->encoder);
    return true;
}

struct end *native_open(const struct native_config *config, enum native_role role,
                        const char *baseline, struct native_shape *shape, struct error *error)
{
    struct end *end = calloc(1, sizeof *end);

    if (!end) {
        fail(error, "out of memory");
        return NULL;
    }

    const struct source *source = &end->trace.input;
    if (!settings_read(&end->settings, &end->trace.input, config, error) ||
        !open_role(end, role, baseline, error)) {
        native_close(end);
        return NULL;
    }
    end->report_size = ntcq_max_report_bytes(&end->settings.codec.settings);
    *shape = (struct native_shape){source->subcarrier_count,    source->rx_count,
                                   source->shape.antenna_count, source->shape.subband_count,
                                   source->shape.layer_count,   end->report_size};
    return end;
}

void native_close(struct end *end)
{
    if (!end->encoder)
        ntcq_decoder_destroy(end->decoder);
    ntcq_encoder_destroy(end->encoder);
    baseline_destroy(end->baseline);
    ntcq_decoder_destroy(end->before);
    free(end->survey);
    free(end->baseline_beams);
    scorer_free(&end->scorer);
    forecast_close(&end->forecast);
    source_free_frame(&end->trace.input);
    ntcq_covariance_destroy(end->settings.codec.covariance);
    free(end);
}

void native_reset(struct end *end)
{
    ntcq_decoder_reset(end->decoder);
}

void native_copy(struct end *to, const struct end *from)
{
    ntcq_decoder_copy(to->decoder, from->decoder);
    to->trace.input.frames_read = from->trace.input.frames_read;
    free(to->survey);
    to->survey = NULL;
    to->forecast.lead = from->forecast.lead;
    if (from->forecast.predictor)
        ntcq_predictor_copy(to->forecast.predictor, from->forecast.predictor);
}

uint32_t native_fingerprint(const struct end *end)
{
    return ntcq_decoder_fingerprint(end->decoder);
}
