/* One step of the power method for each layer, on a running sum of covariances in which each frame
 * counts alike. */
#include "channel/long_term.h"

#include "channel/responses.h"

#define MEMORY      64    /* frames */
#define LEAST_POWER 1e-30 /* under which single precision loses a subband */

void long_term_follow(struct long_term *long_term, struct cfloat *layers, size_t layer_count,
                      struct rows rows, const struct cfloat *own_layers, const double *powers,
                      struct cfloat *work)
{
    const size_t length = rows.length;

    for (size_t rank = 0; rank < layer_count; rank++) {
        struct cfloat *layer = layers + rank * length;
        float *weight = &long_term->weights[rank];

        if (*weight == 0)
            memcpy(layer, own_layers + rank * length, length * sizeof *layer);
        if (powers[0] < LEAST_POWER)
            continue;
        for (size_t i = 0; i < length; i++)
            work[i] = cfloat_snapped(cfloat_scaled(layer[i], (1 - 1.0F / MEMORY) * *weight));
        WIDEST(covariance_product)(rows, layer, (float)(1 / powers[0]), work);
        memcpy(layer, work, length * sizeof *layer);
        if (powers[rank] > 0 && orthonormalize(layer, layers, rank, length)) {
            *weight = inner_of(layer, work, length).re;
        } else {
            *weight = 0;
            memset(layer, 0, length * sizeof *layer);
        }
    }
}
