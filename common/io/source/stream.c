/* Assembles a stream's frames, and keeps count of those that were lost or dropped. */
#include "io/source/stream.h"

#include <endian.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "advice/findings.h"
#include "base/nanoseconds.h"
#include "base/sizes.h"
#include "io/source/raw.h"
#include "runtime/log.h"

#define LOOK_BYTES 128 /* that are enough to judge the content by */

/* The most that one call of stream_drop_backlog() reads. */
#define BACKLOG_FRAMES 4096
#define BACKLOG_BYTES  (16 << 20)

static size_t time_size(const struct source *source)
{
    return source->frame.is_timed ? TIME_SIZE : 0;
}

static void advance(struct stream *stream, size_t size)
{
    stream->next += size;
    stream->left -= size;
}

/* Moves on to the first frame that begins at or after `position`. */
static void resume_from(struct source *source, uint64_t position)
{
    struct stream *stream = source->reader;
    const uint64_t index = (position + stream->frame_size - 1) / stream->frame_size;

    if (source->lost_count == 0 && index > stream->position / stream->frame_size)
        log_warning("%s: part of frame %" PRIu64
                    " never came; such frames are skipped, and counted",
                    source->name, stream->position / stream->frame_size);
    source->lost_count += index - stream->position / stream->frame_size;
    stream->position = index * stream->frame_size;
    stream->discard = stream->position - position;
}

void stream_lose(struct source *source, uint64_t size)
{
    struct stream *stream = source->reader;

    if (size <= stream->discard)
        stream->discard -= size;
    else
        resume_from(source, stream->position + size - stream->discard);
}

void stream_realign(struct source *source, uint64_t offset)
{
    struct stream *stream = source->reader;

    resume_from(source, stream->position);
    stream->discard = (stream->frame_size - offset % stream->frame_size) % stream->frame_size;
}

static bool check_end(struct source *source, const struct stream *stream, struct error *error)
{
    const uint64_t whole_count = stream->position / stream->frame_size;
    const size_t extra = stream->position % stream->frame_size;

    if (extra > 0 && !stream->may_end_anywhere)
        return raw_reject_partial_frame(source, whole_count, extra, stream->frame_size, error);
    source->lost_count += extra > 0;
    return whole_count > 0 || reject(error, "%s ended with no frames", source->name);
}

static enum source_result refill(struct source *source, struct stream *stream, struct error *error)
{
    if (stream->has_ended)
        return SOURCE_END;

    enum source_result result =
        stream->has_last_bytes ? SOURCE_END : stream->receive(source, error);
    source->silence.piece_count += result == SOURCE_FRAME;
    if (result == SOURCE_END && !check_end(source, stream, error))
        result = SOURCE_ERROR;
    if (result == SOURCE_FRAME && !stream->has_looked) {
        const size_t skipped = fewer(time_size(source), stream->left);

        stream->has_looked =
            stream->left >= LOOK_BYTES || stream->position + stream->left >= stream->frame_size;
        if (!raw_check_content(source, stream->format.type, stream->next + skipped,
                               stream->left - skipped, error))
            result = SOURCE_ERROR;
    }
    stream->has_ended = result == SOURCE_END || result == SOURCE_ERROR;
    stream->left = stream->has_ended ? 0 : stream->left;
    return result;
}

/* Reads until `filling` is a whole frame. */
static enum source_result fill(struct source *source, struct stream *stream, struct error *error)
{
    for (;;) {
        const enum source_result result =
            stream->left > 0 ? SOURCE_FRAME : refill(source, stream, error);
        if (result != SOURCE_FRAME)
            return result;

        const size_t discarded = fewer(stream->discard, stream->left);
        stream->discard -= discarded;
        advance(stream, discarded);

        const size_t filled = stream->position % stream->frame_size;
        const size_t size = fewer(stream->frame_size - filled, stream->left);
        memcpy(stream->filling + filled, stream->next, size);
        stream->position += size;
        advance(stream, size);
        if (filled + size == stream->frame_size) {
            source->silence.frame_count++;
            return SOURCE_FRAME;
        }
    }
}

static uint64_t filled_index(const struct stream *stream)
{
    return stream->position / stream->frame_size - 1;
}

static void hold(struct source *source, struct stream *stream)
{
    uint8_t *spare = stream->held;

    stream->held = stream->filling;
    stream->filling = spare;
    stream->held_index = filled_index(stream);
    source->holds_frame = true;
}

static enum source_result read_frame(struct source *source, struct error *error)
{
    struct stream *stream = source->reader;
    const size_t part = number_size(stream->format);
    const size_t vector = source->frame.shape.antenna_count * 2 * part;
    const struct strides strides = {.subcarrier = source->frame.rx_count * vector,
                                    .rx = vector,
                                    .antenna = 2 * part,
                                    .part = part};

    if (!source->holds_frame) {
        const enum source_result result = fill(source, stream, error);

        if (result == SOURCE_FRAME)
            hold(source, stream);
        else if (result != SOURCE_END ||
                 source->frames_read == stream->position / stream->frame_size)
            return result;
    }
    if (!source->holds_frame || source->frames_read < stream->held_index) {
        source->frame.time_ns = NEVER;
        memset(source->frame.vectors, 0,
               frame_entry_count(&source->frame) * sizeof *source->frame.vectors);
        return SOURCE_FRAME;
    }

    uint64_t time = 0;
    memcpy(&time, stream->held, time_size(source));
    source->frame.time_ns = (int64_t)le64toh(time);
    source->holds_frame = false;
    return samples_to_vectors(source, stream->format, stream->held + time_size(source), &strides,
                              source->frame.vectors, error)
               ? SOURCE_FRAME
               : SOURCE_ERROR;
}

enum source_result stream_drop_backlog(struct source *source, unsigned every, struct error *error)
{
    struct stream *stream = source->reader;
    enum source_result result = SOURCE_FRAME;

    for (size_t left = fewer(BACKLOG_FRAMES, 1 + BACKLOG_BYTES / stream->frame_size);
         left > 0 && (result = fill(source, stream, error)) == SOURCE_FRAME; left--) {
        const bool holds_due_frame = source->holds_frame && stream->held_index % every == 0;

        if (holds_due_frame && filled_index(stream) % every != 0)
            continue;
        source->dropped_count += holds_due_frame;
        hold(source, stream);
    }
    if (source->holds_frame)
        source->frames_read = stream->held_index;
    else if (result == SOURCE_END && source->frames_read < stream->position / stream->frame_size)
        source->frames_read = filled_index(stream);
    return result;
}

bool stream_check(struct source *source, const struct source_config *config, struct error *error)
{
    return stream_open(source, config, sizeof(struct stream), NULL, error);
}

bool stream_open(struct source *source, const struct source_config *config, size_t size,
                 stream_receiver *receive, struct error *error)
{
    struct number_format format = {0};

    source->is_stream = true;
    source->silence.name = source->name;
    if (!raw_find_type(config, &format.type, error) || !raw_check_shape(source, config, error) ||
        !raw_set_shape(source, config, config->frame.antenna_count, error))
        return false;
    source->findings->type = number_kinds[format.type].complex_name;

    const size_t frame_size =
        time_size(source) + frame_entry_count(&source->frame) * 2 * number_size(format);
    uint8_t *bytes = source->reader = calloc(1, size + 2 * frame_size);
    if (!bytes)
        return fail(error, "out of memory");
    *(struct stream *)source->reader = (struct stream){
        .receive = receive,
        .format = format,
        .frame_size = frame_size,
        .filling = bytes + size,
        .held = bytes + size + frame_size,
    };
    source->read = read_frame;
    return true;
}
