/* Converts samples, and judges whether bytes look like the type that they are said to be. */
#include "io/source/samples.h"

#include <endian.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/log.h"

#define MIN_EVIDENCE 32 /* words that are not zero */
#define MAX_EVIDENCE 1024
#define MAX_OCTAVES  20 /* binary orders of magnitude from the median, within a real signal */

const char *const sample_type_names[] = {"cf32", "cf64", "ci16", NULL};

size_t number_size(struct number_format format)
{
    static const size_t sizes[] = {[SAMPLES_CF32] = 4, [SAMPLES_CF64] = 8, [SAMPLES_CI16] = 2};

    return sizes[format.type];
}

static double read_number(struct number_format format, const uint8_t *bytes)
{
    union {
        uint16_t bits16;
        uint32_t bits32;
        uint64_t bits64;
        float narrow;
        double wide;
    } number;

    switch (format.type) {
    case SAMPLES_CI16:
        memcpy(&number, bytes, sizeof number.bits16);
        return (int16_t)(format.is_big_endian ? be16toh(number.bits16) : le16toh(number.bits16));
    case SAMPLES_CF64:
        memcpy(&number, bytes, sizeof number.bits64);
        number.bits64 = format.is_big_endian ? be64toh(number.bits64) : le64toh(number.bits64);
        return number.wide;
    default:
        memcpy(&number, bytes, sizeof number.bits32);
        number.bits32 = format.is_big_endian ? be32toh(number.bits32) : le32toh(number.bits32);
        return number.narrow;
    }
}

/* The usual layouts, each with a loop that compilers vectorize. False for any other. */
static bool read_packed(struct number_format format, const uint8_t *bytes,
                        const struct strides *strides, size_t count, float *restrict parts)
{
    if (format.is_big_endian != (BYTE_ORDER == BIG_ENDIAN) ||
        strides->part != number_size(format) || strides->antenna != 2 * strides->part)
        return false;

    if (format.type == SAMPLES_CF32)
        memcpy(parts, bytes, count * sizeof *parts);
    for (size_t i = 0; format.type == SAMPLES_CI16 && i < count; i++) {
        int16_t part;

        memcpy(&part, bytes + i * sizeof part, sizeof part);
        parts[i] = part;
    }
    for (size_t i = 0; format.type == SAMPLES_CF64 && i < count; i++) {
        double part;

        memcpy(&part, bytes + i * sizeof part, sizeof part);
        parts[i] = (float)part;
    }
    return true;
}

static double read_part(struct number_format format, const uint8_t *vector,
                        const struct strides *strides, size_t index)
{
    const uint8_t *place = vector + index / 2 * strides->antenna + index % 2 * strides->part;

    return index % 2 && !strides->part ? 0 : read_number(format, place);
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

bool samples_to_vectors(struct source *source, struct number_format format, const uint8_t *bytes,
                        const struct strides *strides, struct error *error)
{
    const size_t count = 2 * source->shape.antenna_count;
    const size_t total = count * source_vector_count(source);
    float *parts = (float *)source->vectors;

    for (size_t i = 0; i < source_vector_count(source); i++) {
        const uint8_t *vector = find_vector(source, bytes, strides, i);

        if (!read_packed(format, vector, strides, count, parts + i * count))
            for (size_t k = 0; k < count; k++)
                parts[i * count + k] = (float)read_part(format, vector, strides, k);
    }
    for (size_t i = 1; source->conjugates && i < total; i += 2)
        parts[i] = -parts[i];
    return format.type != SAMPLES_CF64 || is_in_range(parts, total) ||
           check_range(source, format, bytes, strides, error);
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

/* Read as float32, a signal has exponents that lie close together, and other bytes do not. Zeros,
 * Inf and the usual NaN say nothing either way. */
void samples_check_look(const char *name, enum sample_type type, const uint8_t *bytes, size_t size)
{
    int exponents[MAX_EVIDENCE];
    size_t word_count = size / 4 < MAX_EVIDENCE ? size / 4 : MAX_EVIDENCE;
    size_t count = 0;
    size_t close_count = 0;

    for (size_t i = 0; i < word_count; i++) {
        uint32_t word;

        memcpy(&word, bytes + 4 * i, sizeof word);
        word = le32toh(word) & INT32_MAX;
        if (word != 0 && (word | 0x00400000) != 0x7fc00000)
            exponents[count++] = (int)(word >> 23);
    }
    if (count < MIN_EVIDENCE)
        return;
    qsort(exponents, count, sizeof *exponents, ascending);
    for (size_t i = 0; i < count; i++)
        close_count += exponents[i] > 16 && exponents[i] < 240 &&
                       abs(exponents[i] - exponents[count / 2]) <= MAX_OCTAVES;

    bool looks_like_cf32 = 10 * close_count >= 9 * count;
    if (type == SAMPLES_CF32 && !looks_like_cf32)
        log_warning("%s does not look like little-endian complex64; "
                    "for cf64 (NumPy's default) or ci16, pass --samples",
                    name);
    if (type != SAMPLES_CF32 && looks_like_cf32 && 4 * count > 3 * word_count)
        log_warning("%s looks like complex64, and not like its --samples or its extension", name);
}
