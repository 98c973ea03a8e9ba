/* NR's enhanced Type II codebooks: that of Release 16 (TS 38.214, section 5.2.2.2.5), and that of
 * Release 18 for predicted PMI (section 5.2.2.2.10). This is what the standard fixes; the search is
 * in etype2_search.h.
 *
 * A layer is a sum of coefficients, each on one row and one tap. A row is a DFT beam on one
 * polarization, and a tap is a DFT vector across the subbands. A report for several intervals has
 * each row twice: one stands still, and the other turns with the layer's Doppler shift. Release 16
 * is the case of one interval. */
#ifndef BASELINES_ETYPE2_H
#define BASELINES_ETYPE2_H

#include "baselines/nr_grid.h"

#define ETYPE2_MAX_BEAMS        6
#define ETYPE2_MAX_ROWS         (2 * ETYPE2_MAX_BEAMS)
#define ETYPE2_MAX_INTERVALS    8
#define ETYPE2_MAX_DOPPLERS     2
#define ETYPE2_MAX_TAPS         (NR_MAX_SUBBANDS / 4)
#define ETYPE2_MAX_COEFFICIENTS 288 /* in a layer: K0 of the largest variant at NR_MAX_SUBBANDS */

#define ETYPE2_PHASES        16
#define ETYPE2_TOP_AMPLITUDE 7
#define ETYPE2_TOP_REFERENCE 15

/* Variants 1 to 8 are Release 16's paramCombination. These are Release 18's, from 1 to 9. */
#define ETYPE2_DOPPLER(combination) (8 + (combination))

struct etype2 {
    struct nr_grid grid; /* whose subbands are N3 */
    size_t rank;
    size_t interval_count;             /* N4 */
    size_t doppler_count;              /* Q */
    size_t beam_count, row_count;      /* L and 2 L */
    size_t tap_count;                  /* M */
    size_t most_in_layer, most_in_all; /* of the coefficients: K0 and 2 K0 */
    size_t window; /* the taps in a row that all layers choose from; or 0, for all there are */

    struct band taps[NR_MAX_SUBBANDS];                   /* by tap and subband, either first */
    double complex subband_turns[NR_MAX_SUBBANDS];       /* exp(2 pi j i / N3) */
    double complex interval_turns[ETYPE2_MAX_INTERVALS]; /* exp(2 pi j i / N4) */
    double complex phases[ETYPE2_PHASES];
    double amplitudes[ETYPE2_TOP_AMPLITUDE + 1], references[ETYPE2_TOP_REFERENCE + 1];
};

struct etype2_coefficient {
    uint8_t row; /* L polarization + beam, and 2 L more for the row that turns */
    uint8_t tap;
    uint8_t amplitude, phase; /* k2 and c */
};

/* The first coefficient is the strongest. It lies on tap 0, and has the top amplitude and phase 0.
 * Its polarization has the top reference. */
struct etype2_layer {
    uint8_t references[2]; /* k1 of each polarization, from 1 */
    size_t shift;          /* in turns over all the intervals, from 1 to N4 - 1; or 0 if N4 is 1 */
    size_t count;
    struct etype2_coefficient coefficients[ETYPE2_MAX_COEFFICIENTS];
};

struct etype2_report {
    size_t rotation;                 /* O2 q1 + q2 */
    uint8_t beams[ETYPE2_MAX_BEAMS]; /* N1 n2 + n1, rising */
    struct etype2_layer layers[BASELINE_MAX_RANK];
};

baseline_checker etype2_check;

void etype2_init(struct etype2 *codebook, const struct baseline_setup *setup, unsigned variant);

/* The grid's number for one beam of the orthogonal set that a rotation names. */
size_t etype2_beam(const struct etype2 *codebook, size_t rotation, size_t number);

static inline size_t etype2_polarization(const struct etype2 *codebook, size_t row)
{
    return (row < codebook->row_count ? row : row - codebook->row_count) >= codebook->beam_count;
}

double complex etype2_value(const struct etype2 *codebook, const struct etype2_layer *layer,
                            size_t index);

/* Writes a frame for each interval. */
void etype2_decode(const struct etype2 *codebook, const struct etype2_report *report,
                   float complex *beams);

/* Those of CSI part 2. The rank, the count of coefficients and the CQI are in part 1. */
unsigned etype2_bits(const struct etype2 *codebook, const struct etype2_report *report);

#endif
