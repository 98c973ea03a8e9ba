/* Opens, copies and closes an end. */
#include "end.h"

#include <limits.h>
#include <string.h>

#include "baselines/table.h"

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
    const struct baseline_setup setup = baseline_setup_of(&codec->settings, codec->array, 1, 1);
    const size_t index = baseline_named(name, strlen(name));

    if (index == BASELINE_COUNT)
        return reject(error, "there is no baseline '%s'; ntcq.BASELINES has their names", name);

    const struct baseline_kind *kind = &baseline_kinds[index];
    const char *refusal = kind->check(&setup, kind->variant).refusal;
    if (refusal)
        return reject(error, "%s cannot be used: %s", name, refusal);
    end->baseline = kind->create(&setup, kind->variant);
    end->baseline_beams = calloc(1, shape_bytes(setup.shape));
    return (end->baseline && end->baseline_beams) || fail(error, "out of memory");
}

static bool open_role(struct end *end, enum native_role role, const char *baseline,
                      struct error *error)
{
    const struct codec_config *codec = &end->settings.codec;
    struct frame *frame = &end->frame;

    if (role == ROLE_DECODER)
        return (ntcq_decoder_create(&codec->settings, &end->decoder) == NTCQ_OK &&
                ntcq_decoder_create(&codec->settings, &end->before) == NTCQ_OK) ||
               fail(error, "out of memory");
    end->survey = survey_create(frame, &end->cleaner);
    if (!end->survey)
        return fail(error, "out of memory");
    if (!frame_open(frame, CHANNEL_NAME, error))
        return false;
    if (role == ROLE_ENCODER) {
        if (!frame_encoder_open(&end->encoder, &codec->settings, &codec->forecast, frame,
                                CHANNEL_NAME, error))
            return false;
        end->decoder = ntcq_encoder_mirror(end->encoder.encoder);
        return true;
    }
    if (role == ROLE_BASELINE)
        return forecaster_open(&end->encoder.forecaster, &codec->forecast, frame, CHANNEL_NAME,
                               error) &&
               open_baseline(end, baseline, error);
    return (scorer_init(&end->scorer, frame, frame, false) &&
            timeline_open(&end->timeline, frame->shape, 1)) ||
           fail(error, "out of memory");
}

struct end *native_open(const struct native_config *config, enum native_role role,
                        const char *baseline, struct native_shape *shape, struct error *error)
{
    struct end *end = calloc(1, sizeof *end);

    if (!end) {
        fail(error, "out of memory");
        return NULL;
    }

    struct frame *frame = &end->frame;
    if (!settings_read(&end->settings, frame, config, error) ||
        !cleaner_init(&end->cleaner, &end->settings.input, frame, CHANNEL_NAME, error) ||
        !open_role(end, role, baseline, error)) {
        native_close(end);
        return NULL;
    }
    end->report_size = ntcq_max_report_bytes(&end->settings.codec.settings);
    *shape = (struct native_shape){frame->subcarrier_count,    frame->rx_count,
                                   frame->shape.antenna_count, frame->shape.subband_count,
                                   frame->shape.layer_count,   end->report_size};
    return end;
}

void native_close(struct end *end)
{
    if (!end->encoder.encoder)
        ntcq_decoder_destroy(end->decoder);
    frame_encoder_close(&end->encoder);
    baseline_destroy(end->baseline);
    ntcq_decoder_destroy(end->before);
    free(end->survey);
    free(end->baseline_beams);
    scorer_free(&end->scorer);
    timeline_close(&end->timeline);
    ntcq_meter_destroy(end->meter);
    frame_close(&end->frame);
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
    to->frames_taken = from->frames_taken;
    to->frames_held = from->frames_held;
    to->encoder.gain = from->encoder.gain;
    free(to->survey);
    to->survey = NULL;
    to->encoder.forecaster.lead = from->encoder.forecaster.lead;
    if (from->encoder.forecaster.predictor)
        ntcq_predictor_copy(to->encoder.forecaster.predictor, from->encoder.forecaster.predictor);
}

uint32_t native_fingerprint(const struct end *end)
{
    return ntcq_decoder_fingerprint(end->decoder);
}

size_t native_budget(const struct end *end)
{
    return end->decoder->report_budget;
}

bool native_set_budget(struct end *end, size_t budget, struct native_shape *shape,
                       struct error *error)
{
    const struct budget_range range = report_budget_range(&end->settings.codec.settings);

    if (range.most == 0)
        return reject(error, "only the adaptive mode has a budget");
    if (budget > UINT_MAX || ntcq_decoder_set_budget(end->decoder, (unsigned)budget) != NTCQ_OK)
        return reject(error, "the budget must be from %zu to %zu bits", range.least, range.most);
    shape->report_size = end->report_size = (budget + 7) / 8;
    return true;
}
