/* Sends the layers' strengths, and then each layer in turn through an encoder of its mode. */
#include <stdlib.h>

#include "layers/layers.h"
#include "layers/target.h"
#include "numeric/bit_string.h"

struct layered_encoder {
    struct ntcq_encoder base;
    ntcq_encoder *own;       /* a one-layer encoder, used for each layer in turn */
    struct cfloat *estimate; /* with each subband at unit norm, and its layers in order */
    struct cfloat *target;   /* of one layer */
    uint8_t *report;         /* likewise */
};

static bool init(ntcq_encoder *base)
{
    struct layered_encoder *encoder = (struct layered_encoder *)base;
    ntcq_decoder *first = ((struct layered_decoder *)base->mirror)->layers[0];

    encoder->estimate = malloc(shape_bytes(shape_of(&base->mirror->settings)));
    encoder->target = malloc(shape_bytes(shape_of(&first->settings)));
    encoder->report = malloc(most_report_bytes(&base->mirror->settings));
    encoder->own = encoder_open(first->mode->encoder, first);
    return encoder->estimate && encoder->target && encoder->report && encoder->own;
}

static void release(ntcq_encoder *base)
{
    struct layered_encoder *encoder = (struct layered_encoder *)base;

    encoder_close(encoder->own);
    free(encoder->estimate);
    free(encoder->target);
    free(encoder->report);
}

/* Copies a subband's layers, strongest first, and adds each one's energy to the sums. */
static void take_subband(struct frame_shape shape, const float *given, struct cfloat *taken,
                         double *sums)
{
    const size_t length = shape.antenna_count;
    double energies[NTCQ_MAX_LAYERS];
    size_t order[NTCQ_MAX_LAYERS];
    double total = 0;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        size_t place = layer;

        total += energies[layer] = vector_energy(given + 2 * layer * length, length);
        for (; place > 0 && energies[layer] > LAYER_ORDER_MARGIN * energies[order[place - 1]];
             place--)
            order[place] = order[place - 1];
        order[place] = layer;
    }
    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        vector_direction(&taken[layer * length].re, given + 2 * order[layer] * length,
                         total > 0 ? total : 1, length);
        sums[layer] += energies[order[layer]];
    }
}

/* Appends the layer's report, and returns its length. */
static size_t encode_layer(struct layered_encoder *encoder, size_t layer, uint8_t *report,
                           size_t position)
{
    struct layered_decoder *mirror = (struct layered_decoder *)encoder->base.mirror;
    const struct frame_shape shape = shape_of(&mirror->base.settings);
    const size_t size = shape.subband_count * shape.antenna_count;
    const struct layer_turn turn = {shape, layer, encoder->estimate,
                                    (const struct cfloat *)mirror->base.beam,
                                    mirror->layers[layer]};
    struct ntcq_outcome outcome = {0};

    layer_target(&turn, encoder->target);
    encoder->own->mirror = mirror->layers[layer];
    encoder->own->methods->encode(encoder->own, &encoder->target->re,
                                  energy_of(encoder->target, size), encoder->report, &outcome);
    bits_append(report, position, encoder->report, outcome.bit_count);
    layered_take(mirror, layer);
    return outcome.bit_count;
}

/* The share of the given layers' energy that the decoded ones take up, over the subbands that are
 * not zero. */
static double mean_gain(struct frame_shape shape, const struct cfloat *given,
                        const struct cfloat *decoded)
{
    const size_t length = shape.antenna_count;
    const size_t stride = shape.layer_count * length;
    size_t used_count = 0;
    double sum = 0;

    for (size_t first = 0; first < shape_weights(shape); first += stride) {
        const double energy = energy_of(given + first, stride);
        double taken = 0;

        for (size_t i = first; i < first + stride; i += length)
            for (size_t k = first; k < first + stride; k += length)
                taken += phasor_energy(vector_inner(&decoded[k].re, &given[i].re, length));
        sum += energy > 0 ? fmin(taken / energy, 1) : 0;
        used_count += energy > 0;
    }
    return sum / (double)used_count;
}

static void encode(ntcq_encoder *base, const float *estimate, double energy, uint8_t *report,
                   struct ntcq_outcome *outcome)
{
    struct layered_encoder *encoder = (struct layered_encoder *)base;
    const struct frame_shape shape = shape_of(&base->mirror->settings);
    const size_t stride = shape.layer_count * shape.antenna_count;
    double energies[NTCQ_MAX_LAYERS] = {0};

    (void)energy;
    for (size_t first = 0; first < shape_weights(shape); first += stride)
        take_subband(shape, estimate + 2 * first, encoder->estimate + first, energies);

    const struct drops drops = drops_choose(energies, shape.layer_count);
    const bool has_head = !base->mirror->is_later_forecast;
    struct layered_decoder *mirror = (struct layered_decoder *)base->mirror;
    const size_t whole = layered_begin(mirror, has_head ? &drops : NULL);
    size_t position = layered_head_bits(base->mirror);

    memset(report, 0, whole ? (whole + 7) / 8 : ntcq_max_report_bytes(&base->mirror->settings));
    if (has_head)
        drops_write(&drops, report);
    for (size_t layer = 0; layer < mirror->strengths.count; layer++)
        position += encode_layer(encoder, layer, report, position);
    outcome->bit_count = whole ? whole : position;
    outcome->gain = mean_gain(shape, encoder->estimate, (struct cfloat *)base->mirror->beam);
}

const struct encoder_methods layered_encoder_methods = {sizeof(struct layered_encoder), init,
                                                        release, encode};
