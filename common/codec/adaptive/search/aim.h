/* Finds a block's strongest beam, between those of the DFT too. */
#ifndef NTCQ_ADAPTIVE_SEARCH_AIM_H
#define NTCQ_ADAPTIVE_SEARCH_AIM_H

#include "adaptive/format/fourier.h"

struct aim aim_find(const struct grid *grid, const struct cfloat *block);

#endif
