/* The eType II search's first step: choose the beams, and project the targets on them. The targets
 * are a frame for each interval. */
#ifndef BASELINES_ETYPE2_BEAMS_H
#define BASELINES_ETYPE2_BEAMS_H

#include "baselines/etype2_weights.h"

#define ETYPE2_TRIED_ROTATIONS 3

/* A score must be this many times another to beat it, so that rounding does not decide a tie. */
#define ETYPE2_MARGIN (1 + 2e-6F)

/* A rotation's strongest beams, as a report names them. */
struct beam_choice {
    size_t rotation;
    uint8_t beams[ETYPE2_MAX_BEAMS];
    float score;
};

/* The most promising rotations, best first. */
void etype2_choose_beams(const struct etype2 *codebook, const float complex *targets,
                         struct nr_layer *scratch,
                         struct beam_choice choices[ETYPE2_TRIED_ROTATIONS]);

/* Writes the weights of each layer. */
void etype2_project(const struct etype2 *codebook, const float complex *targets,
                    const struct beam_choice *choice, struct nr_layer *scratch,
                    struct etype2_weights *projected);

#endif
