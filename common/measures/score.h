/* Scores beams on one user's frame. */
#ifndef MEASURES_SCORE_H
#define MEASURES_SCORE_H

#include "frame/frame.h"

/* Sums over the vectors of the input that are not zero. With layers, f stands for the span of the
 * beams, and a subband's h for all its layers. */
struct gain_sums {
    uint64_t count;
    double j;
    double received, available; /* |h^H f|^2 and |h|^2 */
};

/* Sums over the subbands of the true channel that are not zero. Each term is the power that a beam
 * delivers to all the subband's subcarriers and receive antennas, over the most that could be. */
struct share_sums {
    uint64_t count;
    double of_subband;     /* by one beam for each layer */
    double of_subcarriers; /* by such beams for each subcarrier */
};

struct score {
    struct gain_sums subbands;
    struct gain_sums vectors; /* of each subcarrier and receive antenna, if those were reduced */
    struct share_sums share;
};

void share_add(struct share_sums *sum, struct share_sums more);
void score_add(struct score *sum, const struct score *more);

struct scorer {
    const struct frame *input, *truth; /* which may be the same */
    bool has_estimate, has_channel;    /* whether the frame of each is finite and not zero */
    float complex *basis;              /* room for a frame of orthonormal layers */

    /* With groups of subcarriers, the best beams for each one alone. */
    ntcq_reducer *reducer;
    float complex *subcarrier_layers;
    double *subcarrier_bests; /* what those deliver in each subband */
};

/* Without `has_subcarriers`, a share of_subcarriers is that of_subband, which saves much time.
 * Fails if memory is short. Free it even then. */
bool scorer_init(struct scorer *scorer, const struct frame *input, const struct frame *truth,
                 bool has_subcarriers);
void scorer_free(struct scorer *scorer);

/* Call it each time that both frames have new vectors and layers. */
void scorer_take_frame(struct scorer *scorer);

/* Each subband's layers, made orthonormal in their order. One that adds nothing to those before it
 * becomes zeros. The result lasts until the scorer is next given beams. */
const float complex *scorer_basis(const struct scorer *scorer, const float complex *beams);

/* Only the span of a subband's beams counts. One of zeros delivers nothing. */
struct score scorer_score(const struct scorer *scorer, const float complex *beams);
struct share_sums scorer_share(const struct scorer *scorer, const float complex *beams);

#endif
