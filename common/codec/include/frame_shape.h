/* The shape of one frame, be it an estimate or a beam: a vector of weights for each subband. */
#ifndef NTCQ_FRAME_SHAPE_H
#define NTCQ_FRAME_SHAPE_H

#include <stdbool.h>

#include "ntcq.h"

struct frame_shape {
    size_t subband_count, antenna_count;
};

static inline struct frame_shape shape_of(const struct ntcq_settings *settings)
{
    return (struct frame_shape){settings->subband_count, settings->antenna_count};
}

static inline size_t shape_weights(struct frame_shape shape)
{
    return shape.subband_count * shape.antenna_count;
}

static inline size_t shape_bytes(struct frame_shape shape)
{
    return shape_weights(shape) * sizeof(ntcq_complex);
}

static inline bool shapes_match(struct frame_shape a, struct frame_shape b)
{
    return a.subband_count == b.subband_count && a.antenna_count == b.antenna_count;
}

#endif
