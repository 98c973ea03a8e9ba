/* Reads frames from an array in a regular file, a block of them at a time. */
#include "io/source/array.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/log.h"

#define BLOCK_FRAMES 256 /* at most, and fewer if they are over */
#define BLOCK_BYTES  (16 << 20)

/* Where axes vary more slowly in the file than the frames do, each frame lies in several pieces. A
 * block is laid out as the file would be if it had just block_frames. */
struct array_reader {
    struct number_format format;
    uint64_t offset;
    size_t piece_size, piece_count;
    size_t block_frames;
    struct strides strides; /* within the block */
    uint64_t first, end;    /* the frames that are in it */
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
    const size_t count = left < reader->block_frames ? left : reader->block_frames;

    for (size_t i = 0; i < reader->piece_count; i++)
        if (!read_at(source, reader->block + i * reader->block_frames * reader->piece_size,
                     count * reader->piece_size,
                     reader->offset +
                         (i * source->frame_count + source->frames_read) * reader->piece_size,
                     error))
            return false;
    reader->first = source->frames_read;
    reader->end = reader->first + count;
    return true;
}

static enum source_result read_frame(struct source *source, struct error *error)
{
    struct array_reader *reader = source->reader;

    if (source->frames_read == source->frame_count)
        return SOURCE_END;
    if (source->frames_read >= reader->end && !load_block(source, reader, error))
        return SOURCE_ERROR;

    const uint8_t *first =
        reader->block + (source->frames_read - reader->first) * reader->piece_size;
    return samples_to_vectors(source, reader->format, first, &reader->strides, error)
               ? SOURCE_FRAME
               : SOURCE_ERROR;
}

static size_t entry_size(const struct array *array)
{
    return number_size(array->format) * (array->is_complex || array->is_padded ? 2 : 1);
}

/* 0 for NO_AXIS. */
static uint64_t stride_of(const struct array *array, size_t axis)
{
    uint64_t stride = entry_size(array);

    for (size_t i = 0; i < array->axis_count; i++)
        if (array->is_fortran_order ? i < axis : i > axis)
            stride *= array->shape[i];
    return axis == NO_AXIS ? 0 : stride;
}

static struct strides block_strides(struct array block, const struct axes *axes,
                                    size_t block_frames)
{
    if (axes->of[AXIS_FRAME] != NO_AXIS)
        block.shape[axes->of[AXIS_FRAME]] = block_frames;

    struct strides strides = {
        .subcarrier = stride_of(&block, axes->of[AXIS_SUBBAND]),
        .rx = stride_of(&block, axes->of[vector_role(axes)]),
        .antenna = stride_of(&block, axes->of[AXIS_ANTENNA]),
        .part = block.is_complex ? number_size(block.format) : stride_of(&block, axes->of[AXIS_IQ]),
    };
    if (axes->fold > 1)
        strides.subcarrier = strides.antenna * axis_length(&block, axes, AXIS_ANTENNA);
    return strides;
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

static void *fork_reader(const void *reader)
{
    const struct array_reader *model = reader;
    struct array_reader *fork =
        malloc(sizeof *fork + model->block_frames * model->piece_count * model->piece_size);

    if (fork) {
        *fork = *model;
        fork->first = fork->end = 0;
    }
    return fork;
}

bool source_read_array(struct source *source, const struct array *array, const struct axes *axes,
                       struct error *error)
{
    source->frame_count = axis_length(array, axes, AXIS_FRAME);
    source->subcarrier_count = axis_length(array, axes, AXIS_SUBBAND);
    source->has_layer_axis = vector_role(axes) == AXIS_LAYER;
    source->rx_count =
        source->has_layer_axis ? axes->layer_count : axis_length(array, axes, AXIS_RX);
    source->shape.antenna_count = axis_length(array, axes, AXIS_ANTENNA);

    const size_t frame_size =
        source->subcarrier_count * axis_length(array, axes, vector_role(axes)) *
        source->shape.antenna_count * axis_length(array, axes, AXIS_IQ) * entry_size(array);
    if (!check_length(source, array->offset, frame_size, error))
        return false;

    struct array_reader model = {
        .format = array->format,
        .offset = array->offset,
        .piece_size =
            source->frame_count == 1 ? frame_size : stride_of(array, axes->of[AXIS_FRAME]),
        .block_frames = BLOCK_FRAMES,
    };
    while (model.block_frames > 1 &&
           (model.block_frames * frame_size > BLOCK_BYTES || source->frame_count == 1))
        model.block_frames /= 2;
    model.piece_count = frame_size / model.piece_size;
    model.strides = block_strides(*array, axes, model.block_frames);

    source->reader = fork_reader(&model);
    source->read = read_frame;
    source->fork = fork_reader;
    return source->reader || fail(error, "out of memory");
}
