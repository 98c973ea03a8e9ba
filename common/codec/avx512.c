/* The second copy of each file that works on numeric/wide.h. */
#include "vectorized.h"

#if HAS_AVX512_COPY
#define IS_AVX512_COPY
#include "adaptive/format/fourier_passes.c"
#include "adaptive/format/learner_sums.c"
#include "adaptive/format/strip.c"
#include "channel/lattice_filter.c"
#include "channel/responses.c"
#endif
