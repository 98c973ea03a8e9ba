/* Sources of channel estimates: one frame after another, in memory that does not grow. */
#ifndef IO_SOURCE_SOURCE_H
#define IO_SOURCE_SOURCE_H

#include "base/nanoseconds.h"
#include "frame/cleaner.h"
#include "io/source/config.h"
#include "io/source/silence.h"

enum source_result { SOURCE_FRAME, SOURCE_END, SOURCE_WAIT, SOURCE_ERROR };

struct source {
    const char *name; /* for messages */
    int fd, signal_fd;
    bool is_stream; /* a pipe or a socket: it may have to be waited for, and has no known length */
    bool is_live;   /* a stream whose producer should not be held up */
    bool is_trace;  /* as against matrices, whose entries are taken as they are */

    int64_t pace;   /* between frames, unless --interval states it; 0 in a stream, which has none */
    void *raw_copy; /* if the reader sets it, each frame's vectors also go there, as they came */

    struct frame frame; /* the last one read; its layers are left for the reader to make */
    struct cleaner cleaner;
    uint64_t frame_count; /* 0 for a stream */
    uint64_t user_count;  /* 1 without an axis of users, and once --user has picked one */
    uint64_t frames_read; /* the last frame's index + 1 */

    struct findings *findings; /* how it was read, and what is in doubt; NULL in a fork */
    struct survey *survey;     /* of a stream's first frames, until it is concluded */
    bool has_usable_frame;     /* so far; a source that ends with none is an error */
    bool has_unsound_frame;    /* before that one, with NaN or Inf */

    /* Only in a stream. A frame that was lost on its way is read as zeros. */
    bool holds_frame; /* which can be read without waiting */
    uint64_t dropped_count, lost_count;
    struct silence silence;
    int64_t stop_at; /* NEVER until a signal has come */

    enum source_result (*read)(struct source *source, struct error *error);
    void (*close)(struct source *source); /* in place of closing `fd`; may be NULL */
    void *(*fork)(const void *reader);    /* NULL in a stream; gives NULL if memory is short */
    void *reader;                         /* one allocation, which `read` owns the meaning of */
};

#define INTERVAL_NOT_GIVEN (-1)

static inline int64_t stated_pace(int64_t interval, const struct source *source)
{
    return interval != INTERVAL_NOT_GIVEN ? interval : source->pace;
}

#endif
