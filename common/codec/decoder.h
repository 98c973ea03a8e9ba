/* The decoder's steps, which the encoder takes too so that both ends hold the same state. */
#ifndef NTCQ_DECODER_H
#define NTCQ_DECODER_H

#include "report.h"
#include "vector.h"

/* With a covariance, reports describe the whitened channel. The state is the beam for that, and
 * the real beam follows from it. Without one, the two are the same array. */
struct ntcq_decoder {
    struct ntcq_settings settings;
    struct model *model; /* only in the adaptive mode, whose whole state it is */
    bool has_beam;
    float *state, *beam;   /* subband after subband */
    struct phasor turns[]; /* one for each value of a report's turn; the arrays come after */
};

/* What a correction's codeword is multiplied by. */
struct phasor decoder_step(const ntcq_decoder *decoder, unsigned weight, unsigned turn);

/* The unit-norm codeword of a path. */
void decoder_expand(const ntcq_decoder *decoder, const struct path *path, float *restrict codeword);

/* Moves one subband's state and beam to what a report names, given its codeword. */
void decoder_apply(const ntcq_decoder *decoder, const struct report *report, const float *codeword,
                   float *state, float *beam);

#endif
