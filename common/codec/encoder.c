/* The public encoder: checks its arguments, and hands the work to the mode. */
#include <math.h>

#include "layers/layers.h"
#include "numeric/vector.h"

enum ntcq_status ntcq_encoder_create(const struct ntcq_settings *settings, ntcq_encoder **encoder)
{
    ntcq_decoder *mirror;
    const enum ntcq_status status = ntcq_decoder_create(settings, &mirror);

    *encoder = NULL;
    if (status != NTCQ_OK)
        return status;

    *encoder = encoder_open(
        settings->layer_count > 1 ? &layered_encoder_methods : mirror->mode->encoder, mirror);
    if (*encoder)
        return NTCQ_OK;
    ntcq_decoder_destroy(mirror);
    return NTCQ_NO_MEMORY;
}

void ntcq_encoder_destroy(ntcq_encoder *encoder)
{
    ntcq_decoder *mirror = encoder ? encoder->mirror : NULL;

    encoder_close(encoder);
    ntcq_decoder_destroy(mirror);
}

ntcq_decoder *ntcq_encoder_mirror(ntcq_encoder *encoder)
{
    return encoder->mirror;
}

enum ntcq_status ntcq_encode(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report,
                             struct ntcq_outcome *outcome)
{
    ntcq_decoder *mirror = encoder->mirror;
    const float *parts = (const float *)estimate;
    const double energy = vector_energy(parts, shape_weights(shape_of(&mirror->settings)));

    if (energy == 0 || !isfinite(energy))
        return NTCQ_SKIPPED;
    *outcome = (struct ntcq_outcome){.norm = sqrt(energy)};
    mirror->strengths[0] = 1; /* until several layers say otherwise */
    encoder->methods->encode(encoder, parts, energy, report, outcome);
    return NTCQ_OK;
}

enum ntcq_status ntcq_encode_sized(ntcq_encoder *encoder, const ntcq_complex *estimate,
                                   size_t entry_count, uint8_t *report, size_t room,
                                   struct ntcq_outcome *outcome)
{
    const struct ntcq_settings *settings = &encoder->mirror->settings;

    if (entry_count != shape_weights(shape_of(settings)) || room < ntcq_max_report_bytes(settings))
        return NTCQ_BAD_LENGTH;
    return ntcq_encode(encoder, estimate, report, outcome);
}
