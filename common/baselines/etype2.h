/* NR's enhanced Type II codebook of Release 16, with one precoder for each subband (TS 38.214,
 * section 5.2.2.2.5). This is what the standard fixes; the search is in etype2_search.h.
 *
 * A layer is a sum of coefficients, each on one row and one tap. A row is a DFT beam on one
 * polarization, and a tap is a DFT vector across the subbands. */
#ifndef BASELINES_ETYPE2_H
#define BASELINES_ETYPE2_H

#include "baselines/nr_grid.h"

#define ETYPE2_MAX_BEAMS        6
#define ETYPE2_MAX_ROWS         (2 * ETYPE2_MAX_BEAMS)
#define ETYPE2_MAX_COEFFICIENTS 144 /* in a layer: K0 of combination 8 at NR_MAX_SUBBANDS */

#define ETYPE2_PHASES        16
#define ETYPE2_TOP_AMPLITUDE 7
#define ETYPE2_TOP_REFERENCE 15

struct etype2 {
    struct nr_grid grid;
    size_t rank;
    size_t subband_count;              /* N3 */
    size_t beam_count;                 /* L */
    size_t tap_count;                  /* M */
    size_t most_in_layer, most_in_all; /* of the coefficients: K0 and 2 K0 */
    size_t window; /* the taps in a row that all layers choose from; or 0, for all there are */

    double complex delays[NR_MAX_SUBBANDS][NR_MAX_SUBBANDS]; /* by tap and subband, either first */
    double complex phases[ETYPE2_PHASES];
    double amplitudes[ETYPE2_TOP_AMPLITUDE + 1], references[ETYPE2_TOP_REFERENCE + 1];
};

struct etype2_coefficient {
    uint8_t row, tap;
    uint8_t amplitude, phase; /* k2 and c */
};

/* The first coefficient is the strongest. It lies on tap 0, and has the top amplitude and phase 0.
 * Its polarization has the top reference. */
struct etype2_layer {
    uint8_t references[2]; /* k1 of each polarization, from 1 */
    size_t count;
    struct etype2_coefficient coefficients[ETYPE2_MAX_COEFFICIENTS];
};

struct etype2_report {
    size_t rotation;                 /* O2 q1 + q2 */
    uint8_t beams[ETYPE2_MAX_BEAMS]; /* N1 n2 + n1, rising */
    struct etype2_layer layers[BASELINE_MAX_RANK];
};

/* The variant is the standard's paramCombination, from 1 to 8. */
baseline_checker etype2_check;

void etype2_init(struct etype2 *codebook, const struct baseline_setup *setup, unsigned combination);

/* One beam of the orthogonal set that a rotation names. */
const double complex *etype2_beam(const struct etype2 *codebook, size_t rotation, size_t number);

/* Each row's weight in each subband. */
struct etype2_weights {
    double complex rows[ETYPE2_MAX_ROWS][NR_MAX_SUBBANDS];
};

void etype2_clear(const struct etype2 *codebook, struct etype2_weights *weights);
void etype2_expand(const struct etype2 *codebook, const struct etype2_layer *layer,
                   struct etype2_weights *weights);

void etype2_decode(const struct etype2 *codebook, const struct etype2_report *report,
                   float complex *beams);

/* Those of CSI part 2. The rank, the count of coefficients and the CQI are in part 1. */
unsigned etype2_bits(const struct etype2 *codebook, const struct etype2_report *report);

#endif
