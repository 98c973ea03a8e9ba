/* Decodes the layers in turn, and takes out of each what those before it have. Every operation here
 * is part of the format. */
#include "layers/layers.h"
#include "numeric/numbers.h"

/* A layer with less than this left, of its unit energy, is replaced. */
#define LEAST_LEFT FORMAT(1e-4)

static size_t aligned(size_t size)
{
    return (size + sizeof(max_align_t) - 1) / sizeof(max_align_t) * sizeof(max_align_t);
}

static size_t layer_size(const struct ntcq_settings *settings)
{
    const struct ntcq_settings own = layer_settings(settings);

    return aligned(mode_of(settings)->decoder->size(&own));
}

static size_t size_of(const struct ntcq_settings *settings)
{
    return aligned(sizeof(struct layered_decoder)) + settings->layer_count * layer_size(settings) +
           shape_bytes(shape_of(settings));
}

static void init(ntcq_decoder *base)
{
    struct layered_decoder *decoder = (struct layered_decoder *)base;
    uint8_t *place = (uint8_t *)decoder + aligned(sizeof *decoder);

    for (size_t i = 0; i < base->settings.layer_count; i++) {
        ntcq_decoder *layer = decoder->layers[i] = (ntcq_decoder *)place;

        *layer = (ntcq_decoder){base->mode, base->mode->decoder, layer_settings(&base->settings)};
        layer->methods->init(layer);
        place += layer_size(&base->settings);
    }
    base->fingerprinted = base->beam = (float *)place;
}

static void reset(ntcq_decoder *base)
{
    const struct layered_decoder *decoder = (struct layered_decoder *)base;

    for (size_t i = 0; i < base->settings.layer_count; i++)
        base->mode->decoder->reset(decoder->layers[i]);
    memset(base->beam, 0, shape_bytes(shape_of(&base->settings)));
}

static void copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    for (size_t i = 0; i < to->settings.layer_count; i++)
        to->mode->decoder->copy(((struct layered_decoder *)to)->layers[i],
                                ((const struct layered_decoder *)from)->layers[i]);
    memcpy(to->beam, from->beam, shape_bytes(shape_of(&to->settings)));
}

/* Where reports show whether they stand alone, an empty layer forgets its beam. A report whose
 * other layers stand alone then leaves the same state, whatever came before it. */
size_t layered_begin(struct layered_decoder *decoder, const struct strengths *strengths)
{
    ntcq_decoder *base = &decoder->base;
    const struct ntcq_settings *own = &decoder->layers[0]->settings;
    const struct mode *mode = base->mode;
    size_t budgets[NTCQ_MAX_LAYERS];

    memcpy(base->strengths, strengths->shares, sizeof base->strengths);
    memset(base->beam, 0, shape_bytes(shape_of(&base->settings)));
    for (size_t i = strengths->count; mode->is_self_marking && i < base->settings.layer_count; i++)
        mode->decoder->reset(decoder->layers[i]);
    if (!mode->budget_range)
        return 0;

    const size_t whole = budget_of(&base->settings);
    const struct budget_range range = mode->budget_range(own);
    strengths_share_bits(strengths, whole - drops_bit_count(base->settings.layer_count),
                         shape_weights(shape_of(own)), range.least, range.most, budgets);
    for (size_t i = 0; i < strengths->count; i++)
        mode->decoder->set_budget(decoder->layers[i], budgets[i]);
    return whole;
}

/* Returns the energy that is left. It goes twice, as once leaves the rounding of what it took. */
static double take_out(struct cfloat *x, const struct cfloat *earlier, size_t count, size_t length)
{
    for (size_t round = 0; round < 2; round++)
        for (const struct cfloat *y = earlier; y < earlier + count * length; y += length)
            add_multiple(x, cfloat_scaled(inner_of(y, x, length), -1), y, length);
    return energy_of(x, length);
}

/* Any bits must give orthonormal layers. Since there are no more layers than antennas, some antenna
 * lies well outside the earlier ones. */
static void orthogonalize(struct cfloat *x, const struct cfloat *earlier, size_t count,
                          size_t length)
{
    for (size_t antenna = 0; take_out(x, earlier, count, length) < LEAST_LEFT; antenna++) {
        memset(x, 0, length * sizeof *x);
        x[antenna].re = 1;
    }
    normalize(x, length);
}

void layered_take(struct layered_decoder *decoder, size_t layer)
{
    const struct frame_shape shape = shape_of(&decoder->base.settings);
    const size_t length = shape.antenna_count;

    for (size_t subband = 0; subband < shape.subband_count; subband++) {
        struct cfloat *first =
            (struct cfloat *)decoder->base.beam + subband * shape.layer_count * length;

        memcpy(first + layer * length, decoder->layers[layer]->beam + 2 * subband * length,
               length * sizeof *first);
        orthogonalize(first + layer * length, first, layer, length);
    }
}

static enum ntcq_status check(const ntcq_decoder *base, const uint8_t *bits, size_t bit_count,
                              size_t *position)
{
    const struct layered_decoder *decoder = (const struct layered_decoder *)base;
    const size_t layer_count = base->settings.layer_count;
    const size_t least =
        base->mode->budget_range ? budget_of(&base->settings) : drops_bit_count(layer_count);
    enum ntcq_status status = NTCQ_OK;

    if (*position > bit_count || bit_count - *position < least)
        return NTCQ_TRUNCATED;

    const struct drops drops = drops_read(bits, *position, layer_count);
    *position += least;
    for (size_t i = 0; !base->mode->budget_range && i < strengths_of(&drops).count; i++) {
        const enum ntcq_status own =
            base->mode->decoder->check(decoder->layers[i], bits, bit_count, position);

        if (own == NTCQ_TRUNCATED)
            return own;
        status = own == NTCQ_OK ? status : own;
    }
    return status;
}

static void decode(ntcq_decoder *base, const uint8_t *bits, size_t *position)
{
    struct layered_decoder *decoder = (struct layered_decoder *)base;
    const struct drops drops = drops_read(bits, *position, base->settings.layer_count);
    const struct strengths strengths = strengths_of(&drops);
    const size_t whole = layered_begin(decoder, &strengths);
    size_t place = *position + drops_bit_count(drops.layer_count);

    for (size_t i = 0; i < strengths.count; i++) {
        base->mode->decoder->decode(decoder->layers[i], bits, &place);
        layered_take(decoder, i);
    }
    *position = whole ? *position + whole : place;
}

const struct decoder_methods layered_decoder_methods = {size_of, init, reset, copy, check, decode};
