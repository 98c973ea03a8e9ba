/* Decodes a block, and learns from it. */
#ifndef NTCQ_ADAPTIVE_FORMAT_DECODE_H
#define NTCQ_ADAPTIVE_FORMAT_DECODE_H

#include "adaptive/format/expectation.h"

/* Decodes block `expectation->block` of the report that begins at bit `position`, and writes that
 * block's subbands of the beam. Blocks must come in order. Every bit pattern gives a beam. */
void decode_block(struct model *model, const struct expectation *expectation, const uint8_t *bits,
                  size_t position, float *beam, size_t beam_stride);

#endif
