/* Cuts a stream of raw samples into frames, whatever brings its bytes. */
#ifndef IO_SOURCE_STREAM_H
#define IO_SOURCE_STREAM_H

#include "io/source/samples.h"

/* Never blocks. It returns SOURCE_FRAME once it has pointed the stream at more bytes, or
 * at none if it keeps those that came. */
typedef enum source_result stream_receiver(struct source *source, struct error *error);

#define TIME_SIZE sizeof(int64_t)

/* The first member of each kind of stream's reader. */
struct stream {
    stream_receiver *receive;
    const uint8_t *next;
    size_t left;
    bool may_end_anywhere; /* or else to end inside a frame is an error */
    bool has_last_bytes;   /* it ends after those at `next` */

    struct number_format format;
    size_t frame_size; /* with the time before it, if the frames are timed */
    uint64_t position; /* in bytes from the start of frame 0, lost ones included */
    size_t discard;    /* bytes to come, before that position, of a frame that is not whole */
    uint8_t *filling, *held;
    uint64_t held_index;
    bool has_ended, has_looked;
};

/* Checks the options and sets the source's shape, for a stream that will not be read. */
bool stream_check(struct source *source, const struct source_config *config, struct error *error);

/* Sets the source's shape, and makes its reader: `size` zeroed bytes that begin with the stream.
 * Whether the source's frame is timed must be set first. */
bool stream_open(struct source *source, const struct source_config *config, size_t size,
                 stream_receiver *receive, struct error *error);

/* So many bytes will never come. It costs the frames that they touch. */
void stream_lose(struct source *source, uint64_t size);

/* The producer has started anew, and the next byte is this far into what it sends. */
void stream_realign(struct source *source, uint64_t offset);

/* Reads on in a stream, and holds just the newest frame whose index is a multiple of `every`. The
 * work is bounded: SOURCE_FRAME says that there is more to read. */
enum source_result stream_drop_backlog(struct source *source, unsigned every, struct error *error);

#endif
