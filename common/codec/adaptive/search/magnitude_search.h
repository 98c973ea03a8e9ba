/* Finds the polar quantizer's magnitudes. */
#ifndef NTCQ_ADAPTIVE_SEARCH_MAGNITUDE_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_MAGNITUDE_SEARCH_H

#include "adaptive/format/magnitudes.h"

#define MAX_MAGNITUDE       1023  /* the last of the last class */
#define MAGNITUDE_BIT_PRICE 0.12F /* in squared steps */

/* In squared steps and in bits, if each phase is as fine as the step. */
struct magnitude_costs {
    double distortion;
    double bits, phase_bits;
    size_t count; /* that are not zero */
};

/* Picks magnitudes near `scale` times the sizes, at `thrift` times the usual price of a bit. */
struct magnitude_costs magnitudes_choose(const struct magnitude_setting *setting,
                                         const float *sizes, float scale, float thrift,
                                         uint16_t *magnitudes);

#endif
