/* Reads frames from a matrix in a regular file, a block of them at a time. */
#include <endian.h>
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/source_formats.h"

#define BLOCK_FRAMES 256

struct array_reader {
    struct array_layout layout;
    uint8_t block[];
};

static bool read_at(const struct source *source, uint8_t *to, size_t size, uint64_t offset,
                    struct error *error)
{
    ssize_t got = pread(source->fd, to, size, (off_t)offset);

    if (got < 0)
        return fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
    return (size_t)got == size ||
           reject(error, "%s was truncated while it was being read", source->name);
}

static bool load_block(const struct source *source, struct array_reader *reader,
                       struct error *error)
{
    const struct array_layout *layout = &reader->layout;
    const size_t sample_size = layout->part_count * layout->part_size;
    const size_t frame_size = source->antenna_count * sample_size;
    const uint64_t first = source->frames_read;
    const uint64_t left = source->frame_count - first;
    const size_t count = left < BLOCK_FRAMES ? left : BLOCK_FRAMES;

    if (!layout->is_by_antenna)
        return read_at(source, reader->block, count * frame_size,
                       layout->offset + first * frame_size, error);

    for (size_t antenna = 0; antenna < source->antenna_count; antenna++)
        if (!read_at(source, reader->block + antenna * BLOCK_FRAMES * sample_size,
                     count * sample_size,
                     layout->offset + (antenna * source->frame_count + first) * sample_size, error))
            return false;
    return true;
}

static double read_part(const struct array_layout *layout, const uint8_t *bytes)
{
    if (layout->part_size == sizeof(float)) {
        union {
            uint32_t bits;
            float value;
        } narrow;

        memcpy(&narrow, bytes, sizeof narrow);
        narrow.bits = layout->is_big_endian ? be32toh(narrow.bits) : le32toh(narrow.bits);
        return narrow.value;
    }

    union {
        uint64_t bits;
        double value;
    } wide;

    memcpy(&wide, bytes, sizeof wide);
    wide.bits = layout->is_big_endian ? be64toh(wide.bits) : le64toh(wide.bits);
    return wide.value;
}

/* Single precision would turn such a frame into zeros or Inf, to be skipped as if it were bad. */
static bool check_range(const struct source *source, double peak, struct error *error)
{
    if (peak == 0 || isinf(peak) || (peak >= FLT_MIN && peak <= FLT_MAX))
        return true;
    return reject(error,
                  "%s: row %" PRIu64 " peaks at %g, which single precision cannot hold; "
                  "scale the array to between 1e-30 and 1e30",
                  source->name, source->frames_read, peak);
}

static enum source_result read_frame(struct source *source, struct error *error)
{
    struct array_reader *reader = source->reader;
    const struct array_layout *layout = &reader->layout;
    const size_t row = source->frames_read % BLOCK_FRAMES;
    const size_t sample_size = layout->part_count * layout->part_size;

    if (source->frames_read == source->frame_count)
        return SOURCE_END;
    if (row == 0 && !load_block(source, reader, error))
        return SOURCE_ERROR;

    const size_t stride = sample_size * (layout->is_by_antenna ? BLOCK_FRAMES : 1);
    const uint8_t *sample =
        reader->block + row * sample_size * (layout->is_by_antenna ? 1 : source->antenna_count);
    float *parts = (float *)source->frame;
    double peak = 0;

    /* Imaginary parts that the file does not have stay 0. */
    for (size_t i = 0; i < 2 * source->antenna_count; i += layout->part_count == 2 ? 1 : 2) {
        double part = read_part(layout, sample + i / 2 * stride + i % 2 * layout->part_size);

        parts[i] = (float)part;
        peak = fabs(part) > peak ? fabs(part) : peak;
    }
    return layout->part_size == sizeof(float) || check_range(source, peak, error) ? SOURCE_FRAME
                                                                                  : SOURCE_ERROR;
}

bool source_read_as_array(struct source *source, const struct array_layout *layout,
                          struct error *error)
{
    struct array_reader *reader =
        malloc(sizeof *reader + source->antenna_count * BLOCK_FRAMES * 2 * layout->part_size);

    if (!reader)
        return fail(error, "out of memory");
    reader->layout = *layout;
    source->reader = reader;
    source->read = read_frame;
    return true;
}
