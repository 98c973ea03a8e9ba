/* Sources of channel estimates: one frame after another, in memory that does not grow. */
#ifndef IO_SOURCE_H
#define IO_SOURCE_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "runtime/error.h"

enum sample_type { SAMPLES_CF32, SAMPLES_CF64, SAMPLES_CI16 };

extern const char *const sample_type_names[]; /* ended by NULL */

/* What the user did not say is 0 or NULL. */
struct source_config {
    const char *path; /* "-" is standard input */
    unsigned antenna_count;
    unsigned min_antennas, max_antennas;
    bool is_matrix; /* not a trace: it must be square, and may be real */
    const char *axes;
    const char *variable;
    const char *sample_type; /* of raw samples: one of sample_type_names */
    bool conjugates;
};

enum source_result { SOURCE_FRAME, SOURCE_END, SOURCE_WAIT, SOURCE_ERROR };

struct source {
    const char *name; /* for messages */
    int fd;
    bool is_stream; /* a pipe or the like: it may have to be waited for, and has no known length */
    bool conjugates;
    size_t antenna_count;
    uint64_t frame_count; /* 0 for a stream */
    uint64_t frames_read;
    float complex *frame; /* the one last read */

    enum source_result (*read)(struct source *source, struct error *error);
    void *reader; /* one allocation, which `read` owns the meaning of */
};

/* A file's format is told by its content and extension. Close the source even if this fails. */
bool source_open(struct source *source, const struct source_config *config, struct error *error);

/* Never blocks on a stream: after SOURCE_WAIT, wait for `fd` to be readable. */
enum source_result source_poll(struct source *source, struct error *error);

/* Waits for the next frame. False at the end, and after an error. */
bool source_next(struct source *source, struct error *error);

void source_close(struct source *source);

#endif
