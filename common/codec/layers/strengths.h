/* The head of a report of several layers: how strong each is, which also shares out a budget. */
#ifndef NTCQ_LAYERS_STRENGTHS_H
#define NTCQ_LAYERS_STRENGTHS_H

#include "frame_shape.h"
#include "numeric/format.h"

#define DROP_BITS FORMAT(4)

/* For each layer after the first, a number that names how much weaker it is than the one before. */
struct drops {
    size_t layer_count;
    unsigned of[NTCQ_MAX_LAYERS - 1];
};

struct strengths {
    size_t count; /* of the layers that are not empty, which come first */
    float shares[NTCQ_MAX_LAYERS];
};

static inline size_t drops_bit_count(size_t layer_count)
{
    return (layer_count - 1) * DROP_BITS;
}

/* The drops that best match these energies. The first energy must not be 0. */
struct drops drops_choose(const double *energies, size_t layer_count);

/* The bytes must be zero there. */
void drops_write(const struct drops *drops, uint8_t *bytes);
struct drops drops_read(const uint8_t *bytes, size_t position, size_t layer_count);

struct strengths strengths_of(const struct drops *drops);

/* Shares `bit_count` bits among the layers that are not empty. Each has `weight_count` weights, and
 * gets from `least` to `most` bits. Bits are left over only if a layer reaches `most`. */
void strengths_share_bits(const struct strengths *strengths, size_t bit_count, size_t weight_count,
                          size_t least, size_t most, size_t budgets[NTCQ_MAX_LAYERS]);

#endif
