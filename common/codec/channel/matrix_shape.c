/* Checks the shape that a caller gives, and sets the scale of the layers that it gets back. */
#include "channel/matrix_shape.h"

#include "ntcq_private.h"

static size_t count_or_one(unsigned count)
{
    return count ? count : 1;
}

const char *ntcq_check_matrix_settings(const struct ntcq_matrix_settings *settings)
{
    const struct matrix_shape shape = matrix_shape_of(settings);
    const size_t row_count = count_or_one(settings->row_count);

    if (shape.antenna_count < NTCQ_MIN_ANTENNAS || shape.antenna_count > NTCQ_MAX_ANTENNAS)
        return ANTENNAS_LIMIT_TEXT;
    if (shape.subcarrier_count > NTCQ_MAX_SUBCARRIERS)
        return "subcarriers must be at most " AS_TEXT(NTCQ_MAX_SUBCARRIERS);
    if (shape.rx_count > NTCQ_MAX_ENTRIES / (shape.subcarrier_count * shape.antenna_count))
        return "an estimate must have at most " AS_TEXT(NTCQ_MAX_ENTRIES) " entries";
    if (shape.layer_count > NTCQ_MAX_LAYERS || shape.layer_count > shape.antenna_count)
        return LAYERS_LIMIT_TEXT;
    if (shape.antenna_count % row_count != 0 ||
        shape.antenna_count / row_count % count_or_one(settings->polarization_count) != 0)
        return ARRAY_LIMIT_TEXT;
    if (settings->fft_order > 1)
        return FFT_ORDER_LIMIT_TEXT;
    for (size_t i = 0; i < sizeof settings->reserved / sizeof *settings->reserved; i++)
        if (settings->reserved[i] != 0)
            return "the reserved fields must be zero";
    return NULL;
}

struct matrix_shape matrix_shape_of(const struct ntcq_matrix_settings *settings)
{
    return (struct matrix_shape){count_or_one(settings->subcarrier_count),
                                 count_or_one(settings->rx_count),
                                 settings->antenna_count,
                                 count_or_one(settings->group),
                                 count_or_one(settings->layer_count),
                                 settings->fft_order};
}

void matrix_scale_layers(const struct matrix_shape *shape, size_t subband,
                         const struct cfloat *layers, const double *powers, struct cfloat *scaled)
{
    for (size_t layer = 0; layer < shape->layer_count; layer++) {
        const double norm = sqrt(powers[layer] / (double)matrix_rows_in(shape, subband));

        for (size_t i = 0; i < shape->antenna_count; i++, layers++)
            *scaled++ = (struct cfloat){(float)(norm * layers->re), (float)(norm * layers->im)};
    }
}
