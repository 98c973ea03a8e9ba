/* Converts samples of any type and layout to single precision. */
#include "io/source/samples.h"

#include <endian.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The usual layouts, each with a loop that compilers vectorize. False for any other. */
static bool read_packed(struct number_format format, const uint8_t *bytes,
                        const struct strides *strides, size_t count, float *restrict parts)
{
    if (format.is_big_endian != (BYTE_ORDER == BIG_ENDIAN) ||
        strides->part != number_size(format) || strides->antenna != 2 * strides->part ||
        strides->antenna_places)
        return false;

    if (format.type == NUMBER_F32)
        memcpy(parts, bytes, count * sizeof *parts);
    for (size_t i = 0; format.type == NUMBER_I16 && i < count; i++) {
        int16_t part;

        memcpy(&part, bytes + i * sizeof part, sizeof part);
        parts[i] = part;
    }
    for (size_t i = 0; format.type == NUMBER_F64 && i < count; i++) {
        double part;

        memcpy(&part, bytes + i * sizeof part, sizeof part);
        parts[i] = (float)part;
    }
    return format.type == NUMBER_F32 || format.type == NUMBER_I16 || format.type == NUMBER_F64;
}

static double read_part(struct number_format format, const uint8_t *vector,
                        const struct strides *strides, size_t index)
{
    const size_t antenna = index / 2;
    const uint8_t *entry = vector + (strides->antenna_places ? strides->antenna_places[antenna]
                                                             : antenna * strides->antenna);

    return index % 2 && !strides->part ? 0 : number_read(format, entry + index % 2 * strides->part);
}

static const uint8_t *find_vector(const struct source *source, const uint8_t *frame,
                                  const struct strides *strides, size_t index)
{
    return frame + index / source->frame.rx_count * strides->subcarrier +
           index % source->frame.rx_count * strides->rx;
}

/* Whether single precision has plainly held the frame: some part is normal, and none is Inf. */
static bool is_in_range(const float *parts, size_t count)
{
    int has_normal = 0;
    int has_inf = 0;

    for (size_t i = 0; i < count; i++) {
        has_normal |= fabsf(parts[i]) > FLT_MIN;
        has_inf |= fabsf(parts[i]) >= FLT_MAX;
    }
    return has_normal && !has_inf;
}

/* A frame out of range would become zeros or Inf, and be skipped as if it were bad. */
static bool check_range(const struct source *source, struct number_format format,
                        const uint8_t *bytes, const struct strides *strides, struct error *error)
{
    double peak = 0;

    for (size_t i = 0; i < frame_vector_count(&source->frame); i++)
        for (size_t k = 0; k < 2 * source->frame.shape.antenna_count; k++)
            peak = fmax(
                peak, fabs(read_part(format, find_vector(source, bytes, strides, i), strides, k)));
    if (peak == 0 || isinf(peak) || (peak >= FLT_MIN && peak <= FLT_MAX))
        return true;
    return reject(error,
                  "%s: row %" PRIu64 " peaks at %g, which single precision cannot hold; "
                  "scale the array to between 1e-30 and 1e30",
                  source->name, source->frames_read, peak);
}

bool samples_to_vectors(const struct source *source, struct number_format format,
                        const uint8_t *bytes, const struct strides *strides, float complex *vectors,
                        struct error *error)
{
    const size_t count = 2 * source->frame.shape.antenna_count;
    const size_t total = count * frame_vector_count(&source->frame);
    float *parts = (float *)vectors;

    for (size_t i = 0; i < frame_vector_count(&source->frame); i++) {
        const uint8_t *vector = find_vector(source, bytes, strides, i);

        if (!read_packed(format, vector, strides, count, parts + i * count))
            for (size_t k = 0; k < count; k++)
                parts[i * count + k] = (float)read_part(format, vector, strides, k);
    }
    return format.type != NUMBER_F64 || is_in_range(parts, total) ||
           check_range(source, format, bytes, strides, error);
}
