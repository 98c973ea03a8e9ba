/* Decodes a block, and learns from it. */
#ifndef NTCQ_ADAPTIVE_FORMAT_DECODE_H
#define NTCQ_ADAPTIVE_FORMAT_DECODE_H

#include "adaptive/format/expectation.h"

/* Reads the forecast's block of the frame that begins `position` bits in, and writes its subbands
 * of the frame's beam. Blocks come in order. Any bits at all give a beam. */
void decode_block(struct model *model, const struct expectation *expectation, const uint8_t *bits,
                  size_t position, float *beam, size_t beam_stride);

#endif
