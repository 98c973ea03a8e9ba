/* Gives forecast beams the phases in which they are cheapest to code.
 *
 * An eigenvector's phase is free in each subband. One combiner of the receive antennas, for the
 * whole band, makes the channel a vector that keeps its paths' delays and Doppler shifts. A beam
 * that is in phase with that vector is nearly as sparse, and changes as smoothly. */
#ifndef NTCQ_CHANNEL_COMBINER_H
#define NTCQ_CHANNEL_COMBINER_H

#include "channel/pool.h"
#include "channel/rows.h"

struct combiner {
    const struct matrix_shape *shape;
    struct cfloat *weights;          /* for each receive antenna; zeros at first */
    struct cfloat *responses, *next; /* work space, of that length too */
};

/* The shape must outlast it. */
void combiner_init(struct combiner *combiner, const struct matrix_shape *shape, struct pool *pool);
void combiner_reset(struct combiner *combiner);
void combiner_copy(struct combiner *to, const struct combiner *from); /* of the same shape */

/* Moves toward the combiner that hears a frame's own layers best. */
void combiner_follow(struct combiner *combiner, const struct cfloat *frame,
                     const struct cfloat *layers);

/* Turns each subband's layers, which are meant for this frame. */
void combiner_set_phases(struct combiner *combiner, const struct cfloat *frame,
                         struct cfloat *layers);

#endif
