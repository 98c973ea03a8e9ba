/* The blocks that a mixture is learned from. */
#ifndef MIXTURE_SAMPLE_H
#define MIXTURE_SAMPLE_H

#include "io/source/source.h"

#define SAMPLE_MAX_BLOCKS 20000
#define MOST_SUBBANDS     64 /* in a block; at least the adaptive mode's limit */

struct block_shape {
    size_t subband_count, antenna_count;
};

/* Each subband has unit norm, or is zero. */
struct sample {
    struct block_shape shape;
    size_t count;
    float complex *blocks; /* block, subband, antenna; the caller frees it */
};

/* Cuts every layer of every frame into blocks as the encoder does, and keeps a seeded choice of
 * them that is spread over the whole source. There is at least one. */
bool sample_read(struct sample *sample, struct source *source, size_t block_subbands,
                 struct error *error);

static inline size_t block_size(struct block_shape shape)
{
    return shape.subband_count * shape.antenna_count;
}

static inline float complex *sample_block(const struct sample *sample, size_t index)
{
    return sample->blocks + index * block_size(sample->shape);
}

#endif
