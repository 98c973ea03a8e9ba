/* Several layers in any mode. Each has a decoder of that mode to itself. docs/layers.md tells how
 * it works. */
#ifndef NTCQ_LAYERS_LAYERS_H
#define NTCQ_LAYERS_LAYERS_H

#include "layers/strengths.h"
#include "mode.h"

/* The layers' decoders come after the struct. */
struct layered_decoder {
    struct ntcq_decoder base;
    ntcq_decoder *layers[NTCQ_MAX_LAYERS];
    struct strengths strengths; /* of the report in hand */
};

/* Only a report's first forecast has the strengths, and they hold for the others too. */
static inline size_t layered_head_bits(const ntcq_decoder *decoder)
{
    return decoder->is_later_forecast ? 0 : drops_bit_count(decoder->settings.layer_count);
}

extern const struct decoder_methods layered_decoder_methods;
extern const struct encoder_methods layered_encoder_methods;

/* These take settings that are within the limits that all modes share. */
const char *layered_check(const struct ntcq_settings *settings);
size_t layered_max_report_bits(const struct ntcq_settings *settings);
struct budget_range layered_budget_range(const struct ntcq_settings *settings);
struct ntcq_settings layer_settings(const struct ntcq_settings *settings);

/* Decoding steps that the encoder shares. layered_begin() takes the drops, or NULL in a later
 * forecast. It returns the beam's length if the mode has a budget, and otherwise 0. Call
 * layered_take() after each layer is decoded. */
size_t layered_begin(struct layered_decoder *decoder, const struct drops *drops);
void layered_take(struct layered_decoder *decoder, size_t layer);

#endif
