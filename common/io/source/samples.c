/* Converts samples, and judges whether bytes look like the type that they are said to be. */
#include "io/source/samples.h"

#include <endian.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "io/source/findings.h"
#include "io/source/median.h"

#define MIN_EVIDENCE 32 /* words that are not zero */
#define MAX_EVIDENCE 1024
#define MAX_OCTAVES  20 /* binary orders of magnitude from the median, within a real signal */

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
    return frame + index / source->rx_count * strides->subcarrier +
           index % source->rx_count * strides->rx;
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

    for (size_t i = 0; i < source_vector_count(source); i++)
        for (size_t k = 0; k < 2 * source->shape.antenna_count; k++)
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
    const size_t count = 2 * source->shape.antenna_count;
    const size_t total = count * source_vector_count(source);
    float *parts = (float *)vectors;

    for (size_t i = 0; i < source_vector_count(source); i++) {
        const uint8_t *vector = find_vector(source, bytes, strides, i);

        if (!read_packed(format, vector, strides, count, parts + i * count))
            for (size_t k = 0; k < count; k++)
                parts[i * count + k] = (float)read_part(format, vector, strides, k);
    }
    for (size_t i = 1; source->conjugates && i < total; i += 2)
        parts[i] = -parts[i];
    return format.type != NUMBER_F64 || is_in_range(parts, total) ||
           check_range(source, format, bytes, strides, error);
}

/* Read as float32, a signal has exponents that lie close together, and other bytes do not. Zeros,
 * Inf and the usual NaN say nothing either way. */
void samples_check_look(const struct source *source, enum number_type type, const uint8_t *bytes,
                        size_t size)
{
    double exponents[MAX_EVIDENCE];
    size_t word_count = size / 4 < MAX_EVIDENCE ? size / 4 : MAX_EVIDENCE;
    size_t count = 0;
    size_t close_count = 0;

    for (size_t i = 0; i < word_count; i++) {
        uint32_t word;

        memcpy(&word, bytes + 4 * i, sizeof word);
        word = le32toh(word) & INT32_MAX;
        if (word != 0 && (word | 0x00400000) != 0x7fc00000)
            exponents[count++] = word >> 23;
    }
    if (count < MIN_EVIDENCE)
        return;

    const double usual = median_of(exponents, count);
    for (size_t i = 0; i < count; i++)
        close_count +=
            exponents[i] > 16 && exponents[i] < 240 && fabs(exponents[i] - usual) <= MAX_OCTAVES;

    bool looks_like_cf32 = 10 * close_count >= 9 * count;
    if (type == NUMBER_F32 && !looks_like_cf32)
        findings_doubt(source->findings,
                       "%s does not look like little-endian complex64; "
                       "for cf64 (NumPy's default) or ci16, pass --samples",
                       source->name);
    if (type != NUMBER_F32 && type != NUMBER_F16 && looks_like_cf32 && 4 * count > 3 * word_count)
        findings_doubt(source->findings,
                       "%s looks like complex64, and not like the %s that it is read as; if it is, "
                       "pass --samples cf32",
                       source->name, number_kinds[type].sample_name);
}
