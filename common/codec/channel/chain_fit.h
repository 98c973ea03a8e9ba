/* Finds the order, the phases and the gains at which a frame's receive chains match a reference's.
 * Each subcarrier may have any phase, so nothing here depends on the frame's timing. */
#ifndef NTCQ_CHANNEL_CHAIN_FIT_H
#define NTCQ_CHANNEL_CHAIN_FIT_H

#include "channel/matrix_shape.h"

#define MOST_CHAINS   8  /* more are left as they are */
#define CHAIN_SAMPLES 16 /* subcarriers that are looked at */

/* For each of the reference's chains: the frame's that takes its place, and what that is
 * multiplied by. */
struct chain_correction {
    uint8_t sources[MOST_CHAINS];
    struct cfloat turns[MOST_CHAINS];
    float octaves[MOST_CHAINS];
};

/* The first index is a chain of the reference, and the second one of the frame. */
struct chain_matches {
    size_t count, sample_count;
    struct cfloat of[MOST_CHAINS][MOST_CHAINS][CHAIN_SAMPLES];
    float likenesses[MOST_CHAINS][MOST_CHAINS];    /* from 0 to 1 */
    float wanted[MOST_CHAINS], given[MOST_CHAINS]; /* the reference's energies, and the frame's */
    float most;                                    /* that all chains together could explain */
};

void chain_matches_find(struct chain_matches *matches, const struct matrix_shape *shape,
                        const struct cfloat *frame, const struct cfloat *reference);

/* Each sets its part of the correction. The chains' mean phase stays, and their mean gain is 1. */
void chain_fit_order(const struct chain_matches *matches, struct chain_correction *fit);
void chain_fit_phases(const struct chain_matches *matches, struct chain_correction *fit);
void chain_fit_gains(const struct chain_matches *matches, struct chain_correction *fit);

/* Shares of the frame: what the reference explains with the order alone, and with the phases too;
 * and what lies between two corrections' gains. */
float chain_likeness(const struct chain_matches *matches, const struct chain_correction *fit);
float chain_explained(const struct chain_matches *matches, const struct chain_correction *fit);
float chain_gain_distance(const struct chain_matches *matches, const struct chain_correction *a,
                          const struct chain_correction *b);

#endif
