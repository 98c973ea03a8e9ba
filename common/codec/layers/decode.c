/* Decodes the layers in turn, and makes each orthogonal to those before it. Every operation here is
 * part of the format. */
#include "layers/layers.h"
#include "numeric/numbers.h"

/* The energy that is left of a unit-norm layer once the earlier ones are projected out. Under
 * LEAST_LEFT the layer is replaced. Under LITTLE_LEFT it is projected again, to remove rounding
 * errors. */
#define LEAST_LEFT  FORMAT(0.01)
#define LITTLE_LEFT FORMAT(0.25)

static size_t layer_size(const struct ntcq_settings *settings, size_t layer)
{
    const struct ntcq_settings own = layer_settings(settings);

    return aligned_size(mode_of(settings)->decoder->size(&own, layer > 0));
}

static size_t size_of(const struct ntcq_settings *settings, bool has_lender)
{
    (void)has_lender;
    return aligned_size(sizeof(struct layered_decoder)) + layer_size(settings, 0) +
           (settings->layer_count - 1) * layer_size(settings, 1);
}

static void init(ntcq_decoder *base)
{
    struct layered_decoder *decoder = (struct layered_decoder *)base;
    const struct ntcq_settings *settings = &base->settings;
    uint8_t *place = (uint8_t *)decoder + aligned_size(sizeof *decoder);

    for (size_t i = 0; i < settings->layer_count; place += layer_size(settings, i++)) {
        ntcq_decoder *layer = decoder->layers[i] = (ntcq_decoder *)place;

        *layer = (ntcq_decoder){
            base->mode,
            base->mode->decoder,
            layer_settings(settings),
            .lender = i > 0 ? decoder->layers[0] : NULL,
            .beam = base->beam + 2 * i * settings->antenna_count,
            .beam_stride = base->beam_stride,
        };
        layer->methods->init(layer);
    }
}

static void reset(ntcq_decoder *base)
{
    for (size_t i = 0; i < base->settings.layer_count; i++)
        base->mode->decoder->reset(((struct layered_decoder *)base)->layers[i]);
}

static void copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    for (size_t i = 0; i < to->settings.layer_count; i++)
        to->mode->decoder->copy(((struct layered_decoder *)to)->layers[i],
                                ((const struct layered_decoder *)from)->layers[i]);
}

/* Zeroes a layer's beam. In a self-marking mode it also resets the layer's state, so that a report
 * whose other layers stand alone leaves the same state, whatever came before it. */
static void make_empty(ntcq_decoder *layer)
{
    for (size_t subband = 0; subband < layer->settings.subband_count; subband++)
        memset(layer->beam + subband * layer->beam_stride, 0,
               layer->settings.antenna_count * sizeof(ntcq_complex));
    if (layer->mode->is_self_marking)
        layer->methods->reset(layer);
}

size_t layered_begin(struct layered_decoder *decoder, const struct drops *drops)
{
    ntcq_decoder *base = &decoder->base;
    const struct strengths *strengths = &decoder->strengths;
    const struct ntcq_settings *own = &decoder->layers[0]->settings;
    const struct mode *mode = base->mode;
    size_t budgets[NTCQ_MAX_LAYERS];

    if (drops)
        decoder->strengths = strengths_of(drops);
    memcpy(base->strengths, strengths->shares, sizeof base->strengths);
    for (size_t i = strengths->count; i < base->settings.layer_count; i++)
        make_empty(decoder->layers[i]);
    if (!mode->budget_range)
        return 0;

    const size_t whole = base->budget;
    const struct budget_range range = mode->budget_range(own);
    strengths_share_bits(strengths, whole - layered_head_bits(base), shape_weights(shape_of(own)),
                         range.least, range.most, budgets);
    for (size_t i = 0; i < strengths->count; i++)
        decoder->layers[i]->budget = budgets[i];
    return whole;
}

/* Returns the energy that is left. */
VECTORIZED static double take_out(struct cfloat *x, const struct cfloat *earlier, size_t count,
                                  size_t length)
{
    for (const struct cfloat *y = earlier; y < earlier + count * length; y += length)
        add_multiple(x, cfloat_scaled(inner_of(y, x, length), -1), y, length);
    return energy_of(x, length);
}

/* Any bits must give orthonormal layers. Since there are no more layers than antennas, some antenna
 * lies well outside the earlier ones. */
static void orthogonalize(struct cfloat *x, const struct cfloat *earlier, size_t count,
                          size_t length)
{
    double left = take_out(x, earlier, count, length);

    for (size_t antenna = 0; left < LEAST_LEFT; antenna++) {
        memset(x, 0, length * sizeof *x);
        x[antenna].re = 1;
        left = take_out(x, earlier, count, length);
    }
    if (left < LITTLE_LEFT)
        take_out(x, earlier, count, length);
    vector_normalize(&x->re, &x->re, length);
}

void layered_take(struct layered_decoder *decoder, size_t layer)
{
    const ntcq_decoder *base = &decoder->base;
    const size_t length = base->settings.antenna_count;

    for (size_t subband = 0; layer > 0 && subband < base->settings.subband_count; subband++) {
        struct cfloat *first = (struct cfloat *)(base->beam + subband * base->beam_stride);

        orthogonalize(first + layer * length, first, layer, length);
    }
}

static enum ntcq_status check(const ntcq_decoder *base, const uint8_t *bits, size_t bit_count,
                              size_t *position)
{
    const struct layered_decoder *decoder = (const struct layered_decoder *)base;
    const size_t layer_count = base->settings.layer_count;
    const size_t least = drops_bit_count(layer_count);
    enum ntcq_status status = NTCQ_OK;

    if (*position > bit_count || bit_count - *position < least)
        return NTCQ_TRUNCATED;

    const struct drops drops = drops_read(bits, *position, layer_count);
    *position += least;
    for (size_t i = 0; i < strengths_of(&drops).count; i++) {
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
    const size_t whole = layered_begin(decoder, base->is_later_forecast ? NULL : &drops);
    size_t place = *position + layered_head_bits(base);

    for (size_t i = 0; i < decoder->strengths.count; i++) {
        base->mode->decoder->decode(decoder->layers[i], bits, &place);
        layered_take(decoder, i);
    }
    *position = whole ? *position + whole : place;
}

const struct decoder_methods layered_decoder_methods = {size_of, init, reset, copy, check, decode};
