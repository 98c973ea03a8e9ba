/* The public encoder: checks its arguments, and hands the work to the mode. */
#include <math.h>
#include <stdlib.h>

#include "mode.h"
#include "numeric/vector.h"

enum ntcq_status ntcq_encoder_create(const struct ntcq_settings *settings, ntcq_encoder **encoder)
{
    ntcq_decoder *mirror;
    const enum ntcq_status status = ntcq_decoder_create(settings, &mirror);

    *encoder = NULL;
    if (status != NTCQ_OK)
        return status;

    ntcq_encoder *made = calloc(1, mirror->mode->encoder->size);
    if (!made) {
        ntcq_decoder_destroy(mirror);
        return NTCQ_NO_MEMORY;
    }
    made->mirror = mirror;
    if (!mirror->mode->encoder->init(made)) {
        ntcq_encoder_destroy(made);
        return NTCQ_NO_MEMORY;
    }
    *encoder = made;
    return NTCQ_OK;
}

void ntcq_encoder_destroy(ntcq_encoder *encoder)
{
    if (!encoder)
        return;
    encoder->mirror->mode->encoder->release(encoder);
    ntcq_decoder_destroy(encoder->mirror);
    free(encoder);
}

ntcq_decoder *ntcq_encoder_mirror(ntcq_encoder *encoder)
{
    return encoder->mirror;
}

enum ntcq_status ntcq_encode(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report,
                             struct ntcq_outcome *outcome)
{
    const ntcq_decoder *mirror = encoder->mirror;
    const float *parts = (const float *)estimate;
    const double energy = vector_energy(parts, shape_weights(shape_of(&mirror->settings)));

    if (energy == 0 || !isfinite(energy))
        return NTCQ_SKIPPED;
    *outcome = (struct ntcq_outcome){.norm = sqrt(energy)};
    mirror->mode->encoder->encode(encoder, parts, energy, report, outcome);
    return NTCQ_OK;
}
