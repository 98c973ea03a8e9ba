/* Any beam serves a subband of zeros. Left as a hole in the band, it would spread a few paths over
 * all delays and so cost many bits. So the encoder aims at what its neighbours lead up to. */
#ifndef NTCQ_ADAPTIVE_SEARCH_ZERO_SUBBANDS_H
#define NTCQ_ADAPTIVE_SEARCH_ZERO_SUBBANDS_H

#include "numeric/numbers.h"

/* The block has at most unit norm. Where its subbands are unlike each other, holes stay faint. */
void zero_subbands_fill(struct cfloat *block, const bool *is_zero, size_t subband_count,
                        size_t antenna_count);

#endif
