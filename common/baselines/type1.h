/* NR's Type I single-panel codebook at ranks 1 and 2: mode 1 up to 32 ports (TS 38.214, section
 * 5.2.2.2.1), and Release 19's mode A beyond that (section 5.2.2.2.1a). */
#ifndef BASELINES_TYPE1_H
#define BASELINES_TYPE1_H

#include "baselines/nr_grid.h"

struct type1_report {
    unsigned l, m;                       /* i11 and i12: the whole band's beam */
    unsigned shift;                      /* i13: where the second layer's beam lies from it */
    unsigned co_phases[NR_MAX_SUBBANDS]; /* i2: between the polarizations, in quarter turns */
};

baseline_checker type1_check;
baseline_creator type1_create;

/* Tries every report, for the highest mean J over the subbands and layers. `baseline` is from
 * type1_create(). */
void type1_encode(struct baseline *baseline, const float complex *targets,
                  struct type1_report *report);

#endif
