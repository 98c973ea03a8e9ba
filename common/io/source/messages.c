/* Follows a producer's habit of sending whole frames or splitting them. */
#include "io/source/messages.h"

#include <stdlib.h>
#include <string.h>

#include "io/source/stream.h"
#include "runtime/clock.h"

/* A message of just one frame shows the habit at once. One of several frames may be a piece of a
 * stream, whose size is round by chance, so it takes more of them. */
#define PACKED_EVIDENCE 2
#define BUFFER_EVIDENCE 3
#define SINGLE_EVIDENCE 4 /* messages of one frame in a row, after frames were split */
#define MOST_HELD       8 /* odd messages in a row: then the producer has begun to split frames */

bool bundle_append(struct bundle *bundle, const void *bytes, size_t size, struct error *error)
{
    if (bundle->size + size > bundle->capacity) {
        const size_t capacity = 2 * (bundle->size + size);
        uint8_t *larger = realloc(bundle->bytes, capacity);

        if (!larger)
            return fail(error, "out of memory");
        bundle->bytes = larger;
        bundle->capacity = capacity;
    }
    if (size > 0)
        memcpy(bundle->bytes + bundle->size, bytes, size);
    bundle->size += size;
    return true;
}

static bool is_whole(const struct stream *stream, size_t size)
{
    return size > 0 && size % stream->frame_size == 0;
}

static void begin_splitting(struct messages *messages, const struct source *source, size_t size)
{
    const struct stream *stream = source->reader;

    if (messages->remedy && !messages->has_warned)
        log_warning("%s: a message of %zu bytes is not whole frames of %zu, so a lost message, a "
                    "restart or a late start would shift all later frames unnoticed; %s",
                    source->name, size, stream->frame_size, messages->remedy);
    messages->has_warned = true;
    messages->habit = HABIT_SPLIT;
    messages->singles_wanted = SINGLE_EVIDENCE;
}

/* Each stood for as many frames as the producer's last good message had. */
static void drop_held(struct messages *messages, struct source *source)
{
    const struct stream *stream = source->reader;

    if (messages->held_count == 0)
        return;
    if (log_limit_allows(&messages->warning_limit, clock_now()))
        log_warning("%s: dropped %u message%s of %zu bytes%s, where the others are whole frames of "
                    "%zu; if the producer means to split frames, add ?split to the address",
                    source->name, messages->held_count, messages->held_count == 1 ? "" : "s",
                    messages->held.size, messages->held_count == 1 ? "" : " in all",
                    stream->frame_size);
    stream_lose(source, (uint64_t)messages->held_count * messages->whole_size);
    messages->held.size = messages->held_count = 0;
}

static void release_held(struct messages *messages, struct stream *stream)
{
    stream->next = messages->held.bytes;
    stream->left = messages->held.size;
    messages->held.size = messages->held_count = 0;
}

/* An odd message is a fault if a whole one follows, and a split if others complete its frame. */
static enum source_result hold(struct messages *messages, struct source *source,
                               struct error *error)
{
    struct stream *stream = source->reader;
    const size_t size = stream->left;

    if (!bundle_append(&messages->held, stream->next, size, error))
        return SOURCE_ERROR;
    stream->left = 0;
    if (++messages->held_count < MOST_HELD && !is_whole(stream, messages->held.size))
        return SOURCE_FRAME;

    if (messages->has_gap) { /* so nothing tells where their frames begin */
        drop_held(messages, source);
    } else {
        begin_splitting(messages, source, size);
        release_held(messages, stream);
    }
    return SOURCE_FRAME;
}

static void learn_habit(struct messages *messages, struct source *source)
{
    const struct stream *stream = source->reader;
    const unsigned wanted = messages->may_be_buffers ? BUFFER_EVIDENCE : PACKED_EVIDENCE;

    if (is_whole(stream, stream->left)) {
        if (stream->left == stream->frame_size || ++messages->whole_count == wanted)
            messages->habit = HABIT_WHOLE;
        return;
    }
    begin_splitting(messages, source, stream->left);
    if (messages->whole_count == 0) /* it may be a stray, which the next message will show */
        messages->singles_wanted = 1;
}

static void watch_for_whole_frames(struct messages *messages, struct source *source)
{
    const struct stream *stream = source->reader;

    messages->singles_wanted =
        stream->left == stream->frame_size ? messages->singles_wanted - 1 : SINGLE_EVIDENCE;
    if (messages->singles_wanted > 0)
        return;
    if (stream->position % stream->frame_size != 0 &&
        log_limit_allows(&messages->warning_limit, clock_now()))
        log_warning("%s: the messages now have one frame's size, so each is taken as a frame; if "
                    "the producer means to split frames, add ?split to the address",
                    source->name);
    stream_realign(source, 0);
    messages->habit = HABIT_WHOLE;
}

/* To take such messages for pieces of a stream would give frames that are all wrong. */
static bool check_time(const struct source *source, const struct stream *stream,
                       struct error *error)
{
    if (source->frame.is_timed && stream->left + TIME_SIZE == stream->frame_size)
        return reject(error,
                      "%s: a message is just one frame, with no 64-bit time before it; send that, "
                      "or drop ?time",
                      source->name);
    return source->frame.is_timed || stream->left != stream->frame_size + TIME_SIZE ||
           reject(error,
                  "%s: a message is 8 bytes over a frame. If it begins with a time, add ?time to "
                  "the address, or with a sequence number ?seq; if it splits frames, add ?split",
                  source->name);
}

enum source_result messages_take(struct messages *messages, struct source *source,
                                 struct error *error)
{
    const struct stream *stream = source->reader;

    if (messages->always_split)
        return SOURCE_FRAME;
    if (stream->position == 0 && !check_time(source, stream, error))
        return SOURCE_ERROR;
    if (messages->habit == HABIT_UNKNOWN)
        learn_habit(messages, source);
    else if (messages->habit == HABIT_SPLIT)
        watch_for_whole_frames(messages, source);
    if (messages->habit != HABIT_WHOLE)
        return SOURCE_FRAME;

    if (!is_whole(stream, stream->left))
        return hold(messages, source, error);
    drop_held(messages, source);
    messages->whole_size = stream->left;
    messages->has_gap = false;
    return SOURCE_FRAME;
}

void messages_lose(struct messages *messages, struct source *source, uint64_t count)
{
    if (count == 0)
        return;
    drop_held(messages, source);
    stream_lose(source, count * messages->whole_size);
    messages->has_gap = true;
}

void messages_restart(struct messages *messages, struct source *source)
{
    drop_held(messages, source);
    messages->habit = HABIT_UNKNOWN;
    messages->whole_count = 0;
}

/* A producer's last messages may well end anywhere. */
enum source_result messages_end(struct messages *messages, struct source *source)
{
    struct stream *stream = source->reader;

    if (messages->has_gap)
        drop_held(messages, source);
    if (messages->held.size == 0)
        return SOURCE_END;
    release_held(messages, stream);
    stream->has_last_bytes = true;
    return SOURCE_FRAME;
}

void messages_free(struct messages *messages)
{
    free(messages->held.bytes);
}
