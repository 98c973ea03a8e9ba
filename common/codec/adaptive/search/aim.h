/* Finds a block's strongest beam, between those of the DFT too. */
#ifndef NTCQ_ADAPTIVE_SEARCH_AIM_H
#define NTCQ_ADAPTIVE_SEARCH_AIM_H

#include "adaptive/format/fourier.h"

/* For each axis in turn, exp(2 pi j step / aim_step_count()). */
struct aimer {
    struct cfloat turns[AIM_OVERSAMPLING * (MAX_BLOCK + MAX_AXES)];
};

void aimer_init(struct aimer *aimer, const struct grid *grid);

/* `beams` is the block's DFT. */
struct aim aim_find(const struct aimer *aimer, const struct grid *grid, const struct cfloat *block,
                    const struct cfloat *beams);

#endif
