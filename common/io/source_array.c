/* Reads frames from an array in a regular file, a block of them at a time. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/source_formats.h"
#include "runtime/log.h"

#define BLOCK_FRAMES 256

/* An axis within a frame: the antennas, or the two parts. If it varies more slowly in the file than
 * the frames do, a block is read in one piece for each of its entries. */
struct inner_axis {
    size_t piece_count;
    uint64_t file_stride;
    size_t block_stride;
};

struct array_reader {
    struct number_format format;
    uint64_t offset;
    size_t frame_stride;
    struct inner_axis antenna, part;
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
    const uint64_t left = source->frame_count - source->frames_read;
    const size_t size = (left < BLOCK_FRAMES ? left : BLOCK_FRAMES) * reader->frame_stride;
    const uint64_t first = reader->offset + source->frames_read * reader->frame_stride;

    for (size_t i = 0; i < reader->antenna.piece_count; i++)
        for (size_t k = 0; k < reader->part.piece_count; k++)
            if (!read_at(source,
                         reader->block + i * reader->antenna.block_stride +
                             k * reader->part.block_stride,
                         size,
                         first + i * reader->antenna.file_stride + k * reader->part.file_stride,
                         error))
                return false;
    return true;
}

static enum source_result read_frame(struct source *source, struct error *error)
{
    struct array_reader *reader = source->reader;
    const size_t row = source->frames_read % BLOCK_FRAMES;

    if (source->frames_read == source->frame_count)
        return SOURCE_END;
    return (row > 0 || load_block(source, reader, error)) &&
                   samples_to_frame(source, reader->format,
                                    reader->block + row * reader->frame_stride,
                                    reader->antenna.block_stride, reader->part.block_stride, error)
               ? SOURCE_FRAME
               : SOURCE_ERROR;
}

static uint64_t stride_of(const struct array *array, size_t axis)
{
    uint64_t stride = number_size(array->format) * (array->is_complex ? 2 : 1);

    for (size_t i = 0; i < array->axis_count; i++)
        if (array->is_fortran_order ? i < axis : i > axis)
            stride *= array->shape[i];
    return stride;
}

/* *block_size grows by the pieces that this axis needs. */
static struct inner_axis lay_out(size_t length, uint64_t stride, size_t frame_stride,
                                 size_t *block_size)
{
    if (stride < frame_stride)
        return (struct inner_axis){1, stride, stride};

    struct inner_axis axis = {length, stride, *block_size};
    *block_size *= length;
    return axis;
}

static bool check_length(const struct source *source, uint64_t offset, size_t frame_size,
                         struct error *error)
{
    struct stat status;

    if (fstat(source->fd, &status) != 0)
        return fail(error, "%s: cannot read it: %s", source->name, strerror(errno));

    const uint64_t size = (uint64_t)status.st_size > offset ? (uint64_t)status.st_size - offset : 0;
    if (size / frame_size < source->frame_count)
        return reject(error,
                      "%s is truncated: its header promises %" PRIu64
                      " frames, and there is data for %" PRIu64,
                      source->name, source->frame_count, size / frame_size);
    if (size > source->frame_count * frame_size)
        log_warning("%s: ignoring %" PRIu64 " bytes after the array", source->name,
                    size - source->frame_count * frame_size);
    return true;
}

bool source_read_array(struct source *source, const struct array *array, const struct axes *axes,
                       struct error *error)
{
    const bool has_two_parts = array->is_complex || axes->iq != NO_AXIS;
    const size_t part_size = number_size(array->format);
    const size_t frame_size = array->shape[axes->antenna] * part_size * (has_two_parts ? 2 : 1);

    source->antenna_count = array->shape[axes->antenna];
    source->frame_count = axes->frame == NO_AXIS ? 1 : array->shape[axes->frame];
    if (!check_length(source, array->offset, frame_size, error))
        return false;

    struct array_reader *reader = malloc(sizeof *reader + BLOCK_FRAMES * frame_size);
    if (!reader)
        return fail(error, "out of memory");
    reader->format = array->format;
    reader->offset = array->offset;
    reader->frame_stride = source->frame_count == 1 ? frame_size : stride_of(array, axes->frame);

    size_t block_size = BLOCK_FRAMES * reader->frame_stride;
    uint64_t part_stride =
        axes->iq != NO_AXIS ? stride_of(array, axes->iq) : part_size * has_two_parts;
    reader->part = lay_out(2, part_stride, reader->frame_stride, &block_size);
    reader->antenna = lay_out(source->antenna_count, stride_of(array, axes->antenna),
                              reader->frame_stride, &block_size);
    source->reader = reader;
    source->read = read_frame;
    return true;
}
