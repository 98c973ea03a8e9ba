/* Finds the Gaussian quantizer's path. */
#ifndef NTCQ_ADAPTIVE_SEARCH_GAUSSIAN_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_GAUSSIAN_SEARCH_H

#include "adaptive/format/gaussian.h"
#include "trellis/trellis.h"

/* Searches so many common phases of `scale` times the coefficients, which is within
 * TRELLIS_MAX_NORM. */
void gaussian_search(struct trellis *trellis, const struct allocation *allocation,
                     const struct cfloat *coefficients, float scale, unsigned phase_count,
                     struct path *path);

#endif
