/* One component of a mixture in training: how it is fitted, and what it would make of a block. */
#ifndef MIXTURE_COMPONENT_H
#define MIXTURE_COMPONENT_H

#include "gram.h"
#include "ntcq_private.h"
#include "sample.h"

#define MOST_ANTENNAS ADAPTIVE_MAX_LEARNED

/* Sums of x x^H over some blocks' subbands and over their antennas: lower triangles, by columns. */
struct moments {
    size_t block_count;
    double complex antennas[MOST_ANTENNAS * MOST_ANTENNAS];
    double complex subbands[MOST_SUBBANDS * MOST_SUBBANDS];
};

/* A coefficient is indexed by its antenna vector, and then by its subband vector. */
struct component {
    struct block_shape shape;
    float complex antennas[MOST_ANTENNAS][MOST_ANTENNAS]; /* a basis, strongest vector first */
    float complex subbands[MOST_SUBBANDS][MOST_SUBBANDS];
    float variances[MOST_ANTENNAS][MOST_SUBBANDS];
    uint8_t bits[MOST_ANTENNAS][MOST_SUBBANDS];
    size_t coded_count; /* the antenna vectors from here on have no bits */
};

void moments_add(struct moments *moments, const float complex *block, struct block_shape shape);

/* Fits it to the sample's blocks that have this label, and a little to `pooled`, the moments of
 * all. `scratch` and `gram` are overwritten. */
void component_fit(struct component *component, const struct sample *sample, const unsigned *labels,
                   unsigned label, const struct moments *pooled, struct moments *scratch,
                   struct gram *gram);

/* Shares the bits among the coefficients, by reverse water-filling. */
void component_allot(struct component *component, size_t bit_count);

/* How much of the block's energy quantizing along it is expected to capture. */
float component_gain(const struct component *component, const float complex *block);

/* Turns the block's subbands toward what it would capture. */
void component_rephase(const struct component *component, float complex *block);

/* Of the square matrix that stands for it in a file. */
float complex component_entry(const struct component *component, size_t row, size_t column);

#endif
