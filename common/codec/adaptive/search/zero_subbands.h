/* Fills subbands of zeros by extrapolating their neighbours. Any beam serves such a subband, but a
 * gap in the band would leak each path into all delays, and so cost many bits. */
#ifndef NTCQ_ADAPTIVE_SEARCH_ZERO_SUBBANDS_H
#define NTCQ_ADAPTIVE_SEARCH_ZERO_SUBBANDS_H

#include "numeric/numbers.h"

/* The block has at most unit norm. If its subbands are uncorrelated, the filled ones stay weak. */
void zero_subbands_fill(struct cfloat *block, const bool *is_zero, size_t subband_count,
                        size_t antenna_count);

#endif
