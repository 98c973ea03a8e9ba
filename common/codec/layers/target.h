/* Chooses what each layer's encoder is given. None of this is part of the format. */
#ifndef NTCQ_LAYERS_TARGET_H
#define NTCQ_LAYERS_TARGET_H

#include "mode.h"
#include "numeric/numbers.h"

/* The inputs for choosing one layer's target. `given` and `decoded` have the frame's shape. */
struct layer_turn {
    struct frame_shape shape;
    size_t layer;
    const struct cfloat *given;   /* with each subband's layers strongest first */
    const struct cfloat *decoded; /* so far */
    const ntcq_decoder *own;      /* this layer's */
};

/* Writes a vector for each subband, of which at least one is not zero. */
void layer_target(const struct layer_turn *turn, struct cfloat *target);

#endif
