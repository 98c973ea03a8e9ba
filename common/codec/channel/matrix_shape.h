/* The shape of an estimate before it is reduced to subbands. */
#ifndef NTCQ_CHANNEL_MATRIX_SHAPE_H
#define NTCQ_CHANNEL_MATRIX_SHAPE_H

#include "ntcq.h"
#include "numeric/numbers.h"

/* Its entries go by subcarrier, then receive antenna, then antenna. */
struct matrix_shape {
    size_t subcarrier_count, rx_count, antenna_count;
    size_t group;       /* subcarriers to a subband */
    size_t layer_count; /* that each subband is reduced to */
    size_t fft_order;
};

struct matrix_shape matrix_shape_of(const struct ntcq_matrix_settings *settings);

/* Scales a subband's unit-norm layers to an energy of `powers` over the number of rows. `scaled`
 * may be `layers`. */
void matrix_scale_layers(const struct matrix_shape *shape, size_t subband,
                         const struct cfloat *layers, const double *powers, struct cfloat *scaled);

/* The entries of one subcarrier. */
static inline size_t matrix_width(const struct matrix_shape *shape)
{
    return shape->rx_count * shape->antenna_count;
}

static inline size_t matrix_size(const struct matrix_shape *shape)
{
    return shape->subcarrier_count * matrix_width(shape);
}

static inline size_t matrix_subbands(const struct matrix_shape *shape)
{
    return (shape->subcarrier_count + shape->group - 1) / shape->group;
}

/* The entries of one subband's layers. */
static inline size_t matrix_beam_size(const struct matrix_shape *shape)
{
    return shape->layer_count * shape->antenna_count;
}

/* The entries of all subbands' layers. */
static inline size_t matrix_weights(const struct matrix_shape *shape)
{
    return matrix_subbands(shape) * matrix_beam_size(shape);
}

/* The vectors, of antenna_count entries each, in this subband. */
static inline size_t matrix_rows_in(const struct matrix_shape *shape, size_t subband)
{
    const size_t left = shape->subcarrier_count - subband * shape->group;

    return (left < shape->group ? left : shape->group) * shape->rx_count;
}

#endif
