/* Reads frames from an array in a regular file, a block of them at a time. */
#include "io/source/array_reader.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "advice/findings.h"
#include "frame/overlap.h"
#include "io/source/samples.h"
#include "runtime/log.h"

#define BLOCK_FRAMES 256 /* at most, and fewer if they are over */
#define BLOCK_BYTES  (16 << 20)

/* Where axes vary more slowly in the file than the frames do, each frame lies in several pieces. A
 * block is laid out as the file would be if it had just block_frames.
 *
 * One user's entries may lie between those of all the others, so a file with several is mapped into
 * memory instead, and is itself the block. */
struct array_reader {
    struct number_format format;
    uint64_t offset;
    size_t piece_size, piece_count;
    size_t block_frames;
    uint64_t first, end; /* the frames that are in it */

    uint8_t *map;
    size_t map_size;
    struct axes axes;

    /* Within the block. */
    struct strides strides;
    size_t symbol_count, symbol_stride;
    bool has_antenna_places;
    size_t antenna_places[NTCQ_MAX_ANTENNAS];

    size_t symbol_entries; /* of room for one symbol's vectors, which the block follows */
    float complex symbol[];
};

static uint8_t *block_of(struct array_reader *reader)
{
    return (uint8_t *)(reader->symbol + reader->symbol_entries);
}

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
        if (!read_at(source, block_of(reader) + i * reader->block_frames * reader->piece_size,
                     count * reader->piece_size,
                     reader->offset +
                         (i * source->frame_count + source->frames_read) * reader->piece_size,
                     error))
            return false;
    reader->first = source->frames_read;
    reader->end = reader->first + count;
    return true;
}

/* Takes a symbol into the mean of so many, turned to their phase, lest an offset of the carrier
 * cancel them. */
static void add_to_mean(float complex *mean, const float complex *symbol, size_t entry_count,
                        size_t symbol_count)
{
    const struct overlap pair = overlap_of(mean, symbol, entry_count);
    const double size = hypot(pair.re, pair.im);
    const double complex turn = size > 0 ? pair.re / size + I * (pair.im / size) : 1;

    for (size_t i = 0; i < entry_count; i++)
        mean[i] += (float complex)((turn * symbol[i] - mean[i]) / (double)symbol_count);
}

/* Symbols that hold no estimate are left out. If all are such, the frame is the last of them. */
static bool read_symbols(struct source *source, struct array_reader *reader, const uint8_t *bytes,
                         struct error *error)
{
    struct strides strides = reader->strides;
    size_t used_count = 0;

    strides.antenna_places = reader->has_antenna_places ? reader->antenna_places : NULL;
    for (size_t i = 0; i < reader->symbol_count; i++, bytes += reader->symbol_stride) {
        float complex *vectors = used_count ? reader->symbol : source->frame.vectors;

        if (!samples_to_vectors(source, reader->format, bytes, &strides, vectors, error))
            return false;
        if (reader->symbol_count == 1)
            break;
        cleaner_clear_bins(&source->cleaner, &source->frame, vectors);
        if (vector_state(vectors, reader->symbol_entries) == VECTOR_USABLE && used_count++ > 0)
            add_to_mean(source->frame.vectors, vectors, reader->symbol_entries, used_count);
    }
    return true;
}

/* A frame that is missing is zeros, and so is its time. */
static void read_time(struct frame *frame, const uint8_t *bytes)
{
    uint64_t time;

    memcpy(&time, bytes, sizeof time);
    frame->time_ns =
        time == 0 && vector_state(frame->vectors, frame_entry_count(frame)) != VECTOR_USABLE
            ? NEVER
            : (int64_t)le64toh(time);
}

static enum source_result read_frame(struct source *source, struct error *error)
{
    struct array_reader *reader = source->reader;
    const uint64_t frame = source->frames_read;

    if (frame == source->frame_count)
        return SOURCE_END;
    if ((frame < reader->first || frame >= reader->end) && !load_block(source, reader, error))
        return SOURCE_ERROR;

    const uint8_t *block = reader->map ? reader->map + reader->offset : block_of(reader);
    const uint8_t *piece = block + (frame - reader->first) * reader->piece_size;
    if (!read_symbols(source, reader, piece + reader->axes.array.prefix_size, error))
        return SOURCE_ERROR;
    if (reader->axes.array.prefix_size)
        read_time(&source->frame, piece);
    return SOURCE_FRAME;
}

/* The last axis of antennas varies fastest. */
static void place_antennas(struct array_reader *reader, const struct axes *block)
{
    const uint64_t count = axis_length(block, AXIS_ANTENNA);

    reader->has_antenna_places = count != block->array.shape[axis_in_role(block, AXIS_ANTENNA)];
    for (size_t antenna = 0; reader->has_antenna_places && antenna < count; antenna++)
        reader->antenna_places[antenna] = axis_offset(block, AXIS_ANTENNA, antenna);
}

static void lay_out_block(struct array_reader *reader, struct axes block, uint64_t frame_count)
{
    struct array *array = &block.array;

    for (size_t i = 0; i <= array->axis_count; i++) {
        uint64_t *stride = i < array->axis_count ? &array->stride[i] : &array->part_stride;

        if (!reader->map && *stride > reader->piece_size)
            *stride = *stride / frame_count * reader->block_frames;
    }
    reader->strides = (struct strides){axis_stride(&block, AXIS_SUBBAND),
                                       axis_stride(&block, vector_role(&block)),
                                       axis_stride(&block, AXIS_ANTENNA), axes_part_stride(&block)};
    reader->symbol_stride = axis_stride(&block, AXIS_SYMBOL);
    place_antennas(reader, &block);
}

static bool check_length(const struct source *source, uint64_t offset, size_t frame_size,
                         struct error *error)
{
    struct stat status;

    if (fstat(source->fd, &status) != 0)
        return fail(error, "%s: cannot read it: %s", source->name, strerror(errno));

    const uint64_t size = (uint64_t)status.st_size > offset ? (uint64_t)status.st_size - offset : 0;
    if (size / frame_size / source->user_count < source->frame_count)
        return reject(error,
                      "%s is truncated: its header promises %" PRIu64
                      " frames, and there is data for %" PRIu64,
                      source->name, source->frame_count, size / frame_size / source->user_count);
    frame_size *= source->user_count;
    if (size > source->frame_count * frame_size)
        log_warning("%s: ignoring %" PRIu64 " bytes after the array", source->name,
                    size - source->frame_count * frame_size);
    return true;
}

static void *fork_reader(const void *reader)
{
    const struct array_reader *model = reader;
    struct array_reader *fork =
        malloc(sizeof *fork + model->symbol_entries * sizeof *model->symbol +
               model->block_frames * model->piece_count * model->piece_size);

    if (fork) {
        *fork = *model;
        fork->first = 0;
        fork->end = model->map ? UINT64_MAX : 0;
    }
    return fork;
}

static void unmap(struct source *source)
{
    const struct array_reader *reader = source->reader;

    munmap(reader->map, reader->map_size);
    close(source->fd);
}

static bool map_file(const struct source *source, struct array_reader *reader, struct error *error)
{
    reader->map_size = reader->offset + (size_t)array_size(&reader->axes.array);
    reader->map = mmap(NULL, reader->map_size, PROT_READ, MAP_SHARED, source->fd, 0);
    reader->block_frames = 0;
    return reader->map != MAP_FAILED ||
           fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
}

/* A user who has no usable frame is no fault of the file's. */
void source_pick_user(struct source *source, uint64_t user)
{
    struct array_reader *reader = source->reader;

    reader->offset = reader->axes.array.offset + axis_offset(&reader->axes, AXIS_USER, user);
    source->frames_read = 0;
    source->has_usable_frame |= source->user_count > 1;
}

bool array_reader_open(struct source *source, const struct axes *axes, struct error *error)
{
    const uint64_t offset = axes->array.offset - axes->array.prefix_size;
    size_t frame_size = axes->array.entry_size;

    for (enum axis_role role = AXIS_FRAME + 1; role < ROLE_COUNT; role++)
        frame_size *= axis_length(axes, role);
    frame_size += axes->array.prefix_size;
    source->frame_count = axis_length(axes, AXIS_FRAME);
    source->user_count = axis_length(axes, AXIS_USER);
    source->frame.subcarrier_count = axis_length(axes, AXIS_SUBBAND);
    source->frame.has_layer_axis = vector_role(axes) == AXIS_LAYER;
    source->frame.rx_count =
        source->frame.has_layer_axis ? axes->layer_count : axis_length(axes, AXIS_RX);
    source->frame.shape.antenna_count = axis_length(axes, AXIS_ANTENNA);
    if (!check_length(source, offset, frame_size, error))
        return false;

    struct array_reader model = {
        .format = axes->array.format,
        .offset = offset,
        .piece_size = source->frame_count == 1 ? frame_size : axis_stride(axes, AXIS_FRAME),
        .block_frames = BLOCK_FRAMES,
        .axes = *axes,
        .symbol_count = axis_length(axes, AXIS_SYMBOL),
    };
    while (model.block_frames > 1 &&
           (model.block_frames * frame_size > BLOCK_BYTES || source->frame_count == 1))
        model.block_frames /= 2;
    model.piece_count = frame_size / model.piece_size;
    model.symbol_entries = model.symbol_count > 1 ? frame_entry_count(&source->frame) : 0;
    if (source->user_count > 1 && !map_file(source, &model, error))
        return false;
    lay_out_block(&model, *axes, source->frame_count);

    source->reader = fork_reader(&model);
    source->read = read_frame;
    source->fork = fork_reader;
    source->close = model.map && source->reader ? unmap : NULL;
    return source->reader || fail(error, "out of memory");
}

struct window {
    int fd;
    uint64_t at, end;
    uint8_t bytes[4096];
};

/* What cannot be read is 0. */
static double read_part(void *context, struct number_format format, uint64_t at)
{
    struct window *window = context;

    if (at < window->at || at + number_size(format) > window->end) {
        const ssize_t size = pread(window->fd, window->bytes, sizeof window->bytes, (off_t)at);

        window->at = window->end = at;
        if (size < (ssize_t)number_size(format))
            return 0;
        window->end += (size_t)size;
    }
    return number_read(format, window->bytes + (at - window->at));
}

void array_measure_likeness(const struct source *source, const struct axes *axes)
{
    const double size = array_size(&axes->array);
    struct window window = {source->fd};
    struct stat status;
    const bool fits = size > 0 && fstat(source->fd, &status) == 0 && size <= (double)status.st_size;

    likeness_measure(axes, fits ? read_part : NULL, &window, source->findings->likeness);
}
