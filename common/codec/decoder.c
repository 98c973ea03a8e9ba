/* The public decoder: checks its arguments, and hands the work to the mode. */
#include <stdlib.h>

#include "ntcq_private.h"
#include "numeric/vector.h"

size_t decoder_bytes(const struct ntcq_settings *settings)
{
    return mode_of(settings)->decoder->size(settings);
}

enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder)
{
    *decoder = NULL;
    if (ntcq_check_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_decoder *made = calloc(1, decoder_bytes(settings));
    if (!made)
        return NTCQ_NO_MEMORY;
    made->mode = mode_of(settings);
    made->settings = *settings;
    made->mode->decoder->init(made);
    *decoder = made;
    return NTCQ_OK;
}

void ntcq_decoder_destroy(ntcq_decoder *decoder)
{
    free(decoder);
}

void ntcq_decoder_reset(ntcq_decoder *decoder)
{
    decoder->mode->decoder->reset(decoder);
}

enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    if (!settings_agree(&to->settings, &from->settings))
        return NTCQ_BAD_SETTINGS;
    if (to != from)
        to->mode->decoder->copy(to, from);
    return NTCQ_OK;
}

enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position)
{
    return decoder->mode->decoder->decode(decoder, bits, bit_count, position);
}

const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder)
{
    return (const ntcq_complex *)decoder->beam;
}

uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder)
{
    return (uint32_t)vector_hash(decoder->fingerprinted,
                                 shape_weights(shape_of(&decoder->settings)));
}
