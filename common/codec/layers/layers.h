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
};

extern const struct decoder_methods layered_decoder_methods;
extern const struct encoder_methods layered_encoder_methods;

/* These take settings that are within the limits that all modes share. */
const char *layered_check(const struct ntcq_settings *settings);
size_t layered_max_report_bits(const struct ntcq_settings *settings);
struct ntcq_settings layer_settings(const struct ntcq_settings *settings);

/* Decoding steps that the encoder shares. layered_begin() returns the report's length if the mode
 * has a budget, and otherwise 0. Call layered_take() after each layer is decoded. */
size_t layered_begin(struct layered_decoder *decoder, const struct strengths *strengths);
void layered_take(struct layered_decoder *decoder, size_t layer);

#endif
