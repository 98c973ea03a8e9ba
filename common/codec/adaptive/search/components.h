/* Picks the components of a mixture that a block most likely comes from. */
#ifndef NTCQ_ADAPTIVE_SEARCH_COMPONENTS_H
#define NTCQ_ADAPTIVE_SEARCH_COMPONENTS_H

#include "adaptive/format/mixture.h"
#include "adaptive/search/target.h"

#define MOST_PICKED 8

/* Writes up to `wanted` of them, the likeliest first, and returns their number. */
size_t components_pick(const ntcq_covariance *mixture, const struct target *target, size_t wanted,
                       unsigned picked[MOST_PICKED]);

#endif
