/* A block's weights as beams: the unitary DFT along its subbands and along each axis of
 * the array. */
#ifndef NTCQ_ADAPTIVE_FORMAT_FOURIER_H
#define NTCQ_ADAPTIVE_FORMAT_FOURIER_H

#include "adaptive/format/layout.h"
#include "numeric/numbers.h"
#include "numeric/wide.h"

#define MAX_AXES         4
#define AIM_OVERSAMPLING FORMAT(4)

struct axis {
    unsigned length, stride;
    const struct cfloat *turns; /* exp(-2 pi j k / length) */
};

/* The axes that are longer than 1, slowest first. */
struct grid {
    size_t size;
    size_t axis_count;
    struct axis axes[MAX_AXES];
};

/* The direction of the first DFT beam: for each axis, in 1 / AIM_OVERSAMPLING of a bin. */
struct aim {
    unsigned steps[MAX_AXES];
};

/* `turns` has room for the sum of the lengths, and must outlast the grid. */
void grid_init(struct grid *grid, const unsigned lengths[MAX_AXES], struct cfloat *turns);

static inline unsigned aim_step_count(const struct axis *axis)
{
    return AIM_OVERSAMPLING * axis->length;
}

/* Along each axis the beams lie in the order 0, +1, -1, +2, -2... from the aim. */
static inline size_t axis_bin(const struct axis *axis, size_t place)
{
    return place % 2 == 1 || place == 0 ? (place + 1) / 2 : axis->length - place / 2;
}

/* Takes the DFT of each of the `width` columns of `rows`. Returns `rows` or `spare`, whichever
 * holds the result. */
DECLARE_WIDE(struct cfloat *, fourier_transform, const struct axis *axis, size_t width,
             struct cfloat *rows, struct cfloat *spare);

/* In place. */
void fourier_to_beams(const struct grid *grid, const struct aim *aim, struct cfloat *block);
void fourier_from_beams(const struct grid *grid, const struct aim *aim, struct cfloat *block);

#endif
