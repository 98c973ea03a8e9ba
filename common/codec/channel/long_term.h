/* The layers that have served each subband best over its last 64 or so frames. */
#ifndef NTCQ_CHANNEL_LONG_TERM_H
#define NTCQ_CHANNEL_LONG_TERM_H

#include "channel/rows.h"

/* Each layer's eigenvalue in the running covariance of one subband. It begins as zeros. */
struct long_term {
    float weights[NTCQ_MAX_LAYERS];
};

/* Moves a subband's long-term layers toward its new rows, whose own layers and their powers are
 * given. It keeps no more layers than those rows have. `work` has room for a row. */
void long_term_follow(struct long_term *long_term, struct cfloat *layers, size_t layer_count,
                      struct rows rows, const struct cfloat *own_layers, const double *powers,
                      struct cfloat *work);

#endif
