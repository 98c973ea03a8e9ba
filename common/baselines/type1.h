/* NR's Type I single-panel codebook in mode 1, at ranks 1 and 2 (TS 38.214, section 5.2.2.2.1). */
#ifndef BASELINES_TYPE1_H
#define BASELINES_TYPE1_H

#include "baselines/nr_grid.h"

struct type1 {
    struct baseline base;
    struct nr_grid grid;
    size_t subband_count, rank;
};

struct type1_report {
    unsigned l, m;                       /* i11 and i12: the whole band's beam */
    unsigned shift;                      /* i13: where the second layer's beam lies from it */
    unsigned co_phases[NR_MAX_SUBBANDS]; /* i2: between the polarizations, in quarter turns */
};

baseline_checker type1_check;
baseline_creator type1_create;

/* Tries every report, for the highest mean J over the subbands and layers. */
void type1_encode(const struct type1 *codebook, const float complex *targets,
                  struct type1_report *report);
void type1_decode(const struct type1 *codebook, const struct type1_report *report,
                  float complex *beams);
unsigned type1_bits(const struct type1 *codebook);

#endif
