/* The eType II search's way from weights to a report: keep the coefficients that the codebook
 * allows, and round them. */
#ifndef BASELINES_ETYPE2_SPARSE_H
#define BASELINES_ETYPE2_SPARSE_H

#include "baselines/etype2.h"

struct sparse_entry {
    double complex value;
    double power;
    uint8_t row, tap;
};

/* A layer's coefficients before they are rounded, strongest first. That one lies on tap 0. */
struct sparse_layer {
    size_t count;
    struct sparse_entry entries[ETYPE2_MAX_COEFFICIENTS];
};

/* For all the layers at once, as they share limits. Each keeps at most `most` coefficients. A
 * layer's taps are counted from its strongest, which changes only each subband's phase. */
void etype2_prune(const struct etype2 *codebook, const struct etype2_weights *weights, size_t most,
                  struct sparse_layer *layers);

void etype2_expand_sparse(const struct etype2 *codebook, const struct sparse_layer *layer,
                          struct etype2_weights *weights);

void etype2_round(const struct etype2 *codebook, const struct sparse_layer *sparse,
                  struct etype2_layer *layer);

#endif
