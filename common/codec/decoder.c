/* The public decoder: checks its arguments, and hands the work to the mode. */
#include <stdlib.h>
#include <string.h>

#include "layers/layers.h"
#include "ntcq_private.h"
#include "numeric/vector.h"

static const struct decoder_methods *methods_of(const struct ntcq_settings *settings)
{
    return settings->layer_count > 1 ? &layered_decoder_methods : mode_of(settings)->decoder;
}

static size_t beam_offset(const struct ntcq_settings *settings)
{
    return aligned_size(methods_of(settings)->size(settings, false));
}

size_t decoder_bytes(const struct ntcq_settings *settings)
{
    return beam_offset(settings) + shape_bytes(shape_of(settings));
}

enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder)
{
    *decoder = NULL;
    if (ntcq_check_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_decoder *made = calloc(1, decoder_bytes(settings));
    if (!made)
        return NTCQ_NO_MEMORY;
    *made = (ntcq_decoder){mode_of(settings), methods_of(settings), *settings};
    made->fingerprinted = made->beam = (float *)((uint8_t *)made + beam_offset(settings));
    made->beam_stride = 2 * shape_of(settings).layer_count * settings->antenna_count;
    made->methods->init(made);
    *decoder = made;
    return NTCQ_OK;
}

void ntcq_decoder_destroy(ntcq_decoder *decoder)
{
    free(decoder);
}

void ntcq_decoder_reset(ntcq_decoder *decoder)
{
    decoder->methods->reset(decoder);
    memset(decoder->beam, 0, shape_bytes(shape_of(&decoder->settings)));
    memset(decoder->strengths, 0, sizeof decoder->strengths);
}

enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    if (!settings_agree(&to->settings, &from->settings))
        return NTCQ_BAD_SETTINGS;
    if (to != from) {
        to->methods->copy(to, from);
        memcpy(to->beam, from->beam, shape_bytes(shape_of(&to->settings)));
        memcpy(to->strengths, from->strengths, sizeof to->strengths);
    }
    return NTCQ_OK;
}

enum ntcq_status decoder_check(const ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                               size_t *position)
{
    return decoder->methods->check(decoder, bits, bit_count, position);
}

enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position)
{
    const enum ntcq_status status = decoder_check(decoder, bits, bit_count, &(size_t){*position});

    if (status == NTCQ_OK) {
        decoder->strengths[0] = 1; /* until several layers say otherwise */
        decoder->methods->decode(decoder, bits, position);
    }
    return status;
}

const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder)
{
    return (const ntcq_complex *)decoder->beam;
}

enum ntcq_status ntcq_decoder_read_beam(const ntcq_decoder *decoder, ntcq_complex *beam,
                                        size_t room)
{
    const struct frame_shape shape = shape_of(&decoder->settings);

    if (room < shape_weights(shape))
        return NTCQ_BAD_LENGTH;
    memcpy(beam, decoder->beam, shape_bytes(shape));
    return NTCQ_OK;
}

const float *ntcq_decoder_strengths(const ntcq_decoder *decoder)
{
    return decoder->strengths;
}

uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder)
{
    return (uint32_t)vector_hash(decoder->fingerprinted,
                                 shape_weights(shape_of(&decoder->settings)));
}
