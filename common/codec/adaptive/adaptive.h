/* The adaptive mode, as the rest of the codec sees it. docs/adaptive.md tells how it works. */
#ifndef NTCQ_ADAPTIVE_H
#define NTCQ_ADAPTIVE_H

#include "adaptive/model.h"

/* Reads the block whose frame begins at this bit, writes its subbands of the frame's beam, and
 * learns from it. Blocks come in order. Any bits at all give a beam. */
void adaptive_decode_block(struct model *model, size_t block, const uint8_t *bits, size_t position,
                           struct cfloat *beam);

struct adaptive_encoder;

/* NULL if memory is short. */
struct adaptive_encoder *adaptive_encoder_create(const struct ntcq_settings *settings);
void adaptive_encoder_destroy(struct adaptive_encoder *encoder);

/* Writes a block into a frame's bits, where they are still zero. The estimate is finite. */
void adaptive_encode_block(struct adaptive_encoder *encoder, const struct model *model,
                           size_t block, const struct cfloat *estimate, uint8_t *bits);

#endif
