/* The eType II search's way from weights to a report: transform them to coefficients, keep those
 * that the codebook allows, and round them. */
#ifndef BASELINES_ETYPE2_SPARSE_H
#define BASELINES_ETYPE2_SPARSE_H

#include "baselines/etype2_weights.h"

/* A layer's every coefficient, by row and tap. Rows are numbered as in a report. */
struct spectrum {
    size_t shift;
    struct band rows[ETYPE2_MAX_DOPPLERS * ETYPE2_MAX_ROWS];
};

struct sparse_entry {
    float complex value;
    float power;
    uint8_t row, tap;
};

/* A layer's coefficients before they are rounded. The first is the strongest, and lies on tap 0. */
struct sparse_layer {
    size_t shift, count;
    struct sparse_entry entries[ETYPE2_MAX_COEFFICIENTS];
};

void etype2_transform(const struct etype2 *codebook, const struct etype2_weights *weights,
                      struct spectrum *spectrum);
void etype2_expand(const struct etype2 *codebook, const struct sparse_layer *layer,
                   struct etype2_weights *weights);

/* For all the layers at once, as they share limits. Each keeps at most `most` coefficients. A
 * layer's taps are counted from its strongest, which changes only each subband's phase. */
void etype2_prune(const struct etype2 *codebook, const struct spectrum *spectra, size_t most,
                  struct sparse_layer *layers);

/* Leaves the rounded values in `sparse` too. */
void etype2_round(const struct etype2 *codebook, struct sparse_layer *sparse,
                  struct etype2_layer *layer);

#endif
