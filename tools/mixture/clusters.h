/* Clusters blocks by the component that would quantize them best. */
#ifndef MIXTURE_CLUSTERS_H
#define MIXTURE_CLUSTERS_H

#include "component.h"

struct trained_mixture {
    unsigned count;
    struct component *components;
};

/* Fits up to mixture->count components, for which there is room, to blocks of `block_bits` each.
 * It lowers the count if some are left with too few blocks, and turns the sample's subbands. */
bool cluster_blocks(struct trained_mixture *mixture, struct sample *sample, double block_bits,
                    struct error *error);

#endif
