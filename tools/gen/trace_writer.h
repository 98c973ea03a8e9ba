/* Writes a model's frames to files, for ntcq gen and the demo. */
#ifndef TOOLS_GEN_TRACE_WRITER_H
#define TOOLS_GEN_TRACE_WRITER_H

#include "base/error.h"
#include "sim/channel.h"
#include "sim/estimator.h"
#include "sim/multipath.h"

struct frames {
    struct frame_shape shape;
    size_t rx_count; /* or 0, for no such axis */
    void (*next)(void *model, float complex *frame);
    void *model;
};

struct trace_job {
    uint64_t frame_count;
    const char *path;
    const char *truth_path; /* for the frames before the estimator spoils them; or NULL */
    struct estimator estimator;
    unsigned extra_slots; /* rows of that file after each frame's own */
};

struct frames frames_of_channel(struct channel *channel);
struct frames frames_of_multipath(struct multipath *channel);

bool write_trace(struct frames frames, struct trace_job job, struct error *error);

#endif
