/* The shape of one frame, be it an estimate or a beam: for each subband, a vector of weights
 * for each layer. */
#ifndef NTCQ_FRAME_SHAPE_H
#define NTCQ_FRAME_SHAPE_H

#include <stdbool.h>

#include "ntcq.h"

/* The factor by which a layer must be stronger than the one before it to take its place. */
#define LAYER_ORDER_MARGIN 1.05

struct frame_shape {
    size_t subband_count, antenna_count, layer_count;
    bool is_fft_order;
};

static inline struct frame_shape shape_of(const struct ntcq_settings *settings)
{
    return (struct frame_shape){settings->subband_count, settings->antenna_count,
                                settings->layer_count ? settings->layer_count : 1,
                                settings->fft_order};
}

/* Where the bin or subband lies that is `rank` from the lowest frequency. */
static inline size_t place_in_band(size_t rank, size_t count, bool is_fft_order)
{
    const size_t place = rank + (is_fft_order ? (count + 1) / 2 : 0);

    return place < count ? place : place - count;
}

static inline size_t shape_place(struct frame_shape shape, size_t rank)
{
    return place_in_band(rank, shape.subband_count, shape.is_fft_order);
}

static inline size_t shape_weights(struct frame_shape shape)
{
    return shape.subband_count * shape.layer_count * shape.antenna_count;
}

static inline size_t shape_bytes(struct frame_shape shape)
{
    return shape_weights(shape) * sizeof(ntcq_complex);
}

static inline bool shapes_match(struct frame_shape a, struct frame_shape b)
{
    return a.subband_count == b.subband_count && a.antenna_count == b.antenna_count &&
           a.layer_count == b.layer_count;
}

#endif
