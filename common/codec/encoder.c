/* The public encoder: checks its arguments, and hands the work to the mode. */
#include <math.h>

#include "forecasts/forecasts.h"
#include "layers/layers.h"
#include "numeric/vector.h"

enum ntcq_status ntcq_encoder_create(const struct ntcq_settings *settings, ntcq_encoder **encoder)
{
    ntcq_decoder *mirror;
    const enum ntcq_status status = ntcq_decoder_create(settings, &mirror);

    *encoder = NULL;
    if (status != NTCQ_OK)
        return status;

    ntcq_encoder *made = encoder_open(
        settings->layer_count > 1 ? &layered_encoder_methods : mirror->mode->encoder, mirror);
    if (made &&
        (most_forecasts(settings) == 1 || (made->part = malloc(most_report_bytes(settings))))) {
        *encoder = made;
        return NTCQ_OK;
    }
    encoder_close(made);
    ntcq_decoder_destroy(mirror);
    return NTCQ_NO_MEMORY;
}

void ntcq_encoder_destroy(ntcq_encoder *encoder)
{
    if (!encoder)
        return;

    ntcq_decoder *mirror = encoder->mirror;
    free(encoder->part);
    encoder_close(encoder);
    ntcq_decoder_destroy(mirror);
}

ntcq_decoder *ntcq_encoder_mirror(ntcq_encoder *encoder)
{
    return encoder->mirror;
}

enum ntcq_status ntcq_encoder_set_budget(ntcq_encoder *encoder, unsigned budget)
{
    return ntcq_decoder_set_budget(encoder->mirror, budget);
}

static enum ntcq_status encode(ntcq_encoder *encoder, const ntcq_complex *estimates, unsigned count,
                               uint8_t *report, struct ntcq_outcome *outcome)
{
    const size_t size = shape_weights(shape_of(&encoder->mirror->settings));
    double energies[NTCQ_MAX_FORECASTS] = {0};

    for (size_t i = 0; i < count; i++) {
        energies[i] = vector_energy((const float *)(estimates + i * size), size);
        if (energies[i] == 0 || !isfinite(energies[i]))
            return NTCQ_SKIPPED;
    }
    *outcome = (struct ntcq_outcome){.norm = sqrt(energies[0])};
    forecasts_encode(encoder, (const float *)estimates, energies, count, report, outcome);
    return NTCQ_OK;
}

enum ntcq_status ntcq_encode(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report,
                             struct ntcq_outcome *outcome)
{
    return encode(encoder, estimate, most_forecasts(&encoder->mirror->settings), report, outcome);
}

enum ntcq_status ntcq_encode_sized(ntcq_encoder *encoder, const ntcq_complex *estimate,
                                   size_t entry_count, uint8_t *report, size_t room,
                                   struct ntcq_outcome *outcome)
{
    const ntcq_decoder *mirror = encoder->mirror;
    const size_t size = shape_weights(shape_of(&mirror->settings));
    const size_t count = entry_count / size;
    const size_t needed = mirror->report_budget ? (mirror->report_budget + 7) / 8
                                                : ntcq_max_report_bytes(&mirror->settings);

    if (entry_count % size != 0 || count < 1 || count > most_forecasts(&mirror->settings) ||
        room < needed)
        return NTCQ_BAD_LENGTH;
    return encode(encoder, estimate, (unsigned)count, report, outcome);
}
