/* How a frame is cut into blocks, and its budget shared among them. */
#ifndef NTCQ_ADAPTIVE_FORMAT_LAYOUT_H
#define NTCQ_ADAPTIVE_FORMAT_LAYOUT_H

#include "frame_shape.h"
#include "numeric/format.h"

#define MAX_BLOCK          FORMAT(1024) /* weights that are coded together */
#define MAX_BLOCK_SUBBANDS FORMAT(32)

/* All blocks have one shape. The last is filled up with copies of the last subband. */
struct layout {
    struct frame_shape frame;
    size_t block_count, block_subbands, block_size;
    size_t budget;
};

struct layout layout_of(const struct ntcq_settings *settings);

/* The position of a block's first bit in the report. */
static inline size_t layout_start(const struct layout *layout, size_t block)
{
    return layout->budget * block / layout->block_count;
}

static inline size_t layout_bits(const struct layout *layout, size_t block)
{
    return layout_start(layout, block + 1) - layout_start(layout, block);
}

#endif
