/* The decoder's steps, which the encoder takes too so that both ends hold the same state. */
#ifndef NTCQ_DECODER_H
#define NTCQ_DECODER_H

#include "report.h"
#include "vector.h"

struct ntcq_decoder {
    struct ntcq_settings settings;
    struct phasor steps[WEIGHT_COUNT][TURN_COUNT]; /* what a correction is multiplied by */
    bool has_beam;
    float beam[];
};

/* The unit-norm codeword of a path. */
void decoder_expand(const ntcq_decoder *decoder, const struct path *path, float *restrict codeword);

/* Moves to the beam that a report names, given its codeword. Fails, changing nothing, if the
 * correction cancels the previous beam. */
bool decoder_apply(ntcq_decoder *decoder, const struct report *report, const float *codeword);

#endif
