/* Sources of channel estimates: one frame after another, in memory that does not grow. */
#ifndef IO_SOURCE_SOURCE_H
#define IO_SOURCE_SOURCE_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "frame_shape.h"
#include "io/source/bins.h"
#include "io/source/config.h"
#include "io/source/silence.h"
#include "runtime/error.h"
#include "sizes.h"

enum source_result { SOURCE_FRAME, SOURCE_END, SOURCE_WAIT, SOURCE_ERROR };

/* The input has a vector of antenna_count entries for each subcarrier and each receive antenna.
 * Those of `group` subcarriers are reduced to the layers of a subband. An input that has layers
 * already holds them in the receive antennas' place, and is reduced only if it is grouped. */
struct source {
    const char *name; /* for messages */
    int fd, signal_fd;
    bool is_stream; /* a pipe or a socket: it may have to be waited for, and has no known length */
    bool is_live;   /* a stream whose producer should not be held up */
    bool is_trace;  /* as against matrices, whose entries are taken as they are */
    bool conjugates;
    bool has_layer_axis;
    bool leaves_unreduced; /* set by a reader that needs only `vectors`, to save the time */

    size_t subcarrier_count, rx_count, group;
    struct frame_shape shape; /* of `frame` */
    uint64_t frame_count;     /* 0 for a stream */
    uint64_t frames_read;     /* the last frame's index + 1 */
    float complex *vectors;   /* the last frame as it came: subcarrier, then rx, then antenna */
    float complex *frame;     /* and subband after subband; the same array if nothing is reduced */
    ntcq_reducer *reducer;    /* NULL if nothing is reduced */

    struct bin_set unused;     /* subcarriers that the user left out, which are read as zeros */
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

static inline size_t source_vector_count(const struct source *source)
{
    return source->subcarrier_count * source->rx_count;
}

static inline size_t source_entry_count(const struct source *source)
{
    return source_vector_count(source) * source->shape.antenna_count;
}

/* In this subband. The last one takes those that are left. */
static inline size_t source_subcarriers_in(const struct source *source, size_t subband)
{
    return fewer(source->group, source->subcarrier_count - subband * source->group);
}

#endif
