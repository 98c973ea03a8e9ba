/* The decoder's steps, which the encoder takes too so that both ends hold the same state. */
#ifndef NTCQ_PAPER_DECODE_H
#define NTCQ_PAPER_DECODE_H

#include "mode.h"
#include "numeric/vector.h"
#include "paper/report.h"

/* With a covariance, reports describe the whitened channel: `state` is the whitened beam, and the
 * real beam is computed from it. Without one, the two are the same array. */
struct paper_decoder {
    struct ntcq_decoder base;
    struct report_layout layout;
    bool has_beam;
    float *state; /* subband after subband */
    size_t state_stride;
    struct phasor turns[]; /* one for each phase; any whitened state follows */
};

extern const struct decoder_methods paper_decoder_methods;

/* What a correction's codeword is multiplied by. */
struct phasor decoder_step(const struct paper_decoder *decoder, unsigned weight, unsigned turn);

/* The unit-norm codeword of a path. */
void decoder_expand(const struct paper_decoder *decoder, const struct path *path,
                    float *restrict codeword);

/* Moves one subband's state and beam to what a report names, given its codeword. */
void decoder_apply(const struct paper_decoder *decoder, const struct report *report,
                   const float *codeword, float *state, float *beam);

#endif
