/* Finds the polar quantizer's phases. */
#ifndef NTCQ_ADAPTIVE_SEARCH_PHASE_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_PHASE_SEARCH_H

#include "adaptive/format/phases.h"

/* Sets the symbols of phases that have been allocated. */
void phases_search(struct phases *phases, const uint16_t *magnitudes,
                   const struct cfloat *coefficients);

#endif
