/* Writes the estimates and the true channel side by side. Neither appears until both are whole. */
#include "trace_writer.h"

#include <stdlib.h>
#include <string.h>

#include "io/trace_file.h"
#include "runtime/progress.h"

static void next_fading(void *model, float complex *frame)
{
    struct channel *channel = model;

    memcpy(frame, channel_next(channel), channel->antenna_count * sizeof *frame);
}

static void next_multipath(void *model, float complex *frame)
{
    multipath_next(model, frame);
}

struct frames frames_of_multipath(struct multipath *channel)
{
    return (struct frames){channel->config.shape, 0, next_multipath, channel};
}

struct frames frames_of_channel(struct channel *channel)
{
    return (struct frames){{1, channel->antenna_count, 1}, 0, next_fading, channel};
}

static bool write_frames(const struct frames *frames, struct trace_job *job,
                         struct trace_file *estimates, struct trace_file *truth,
                         struct error *error)
{
    const size_t rx_count = frames->rx_count ? frames->rx_count : 1;
    const size_t size = rx_count * shape_bytes(frames->shape);
    struct progress progress = progress_begin(job->frame_count);
    float complex *frame = malloc(size);
    bool is_written = frame || fail(error, "out of memory");

    for (uint64_t index = 0; frame && is_written && index < job->frame_count; index++) {
        frames->next(frames->model, frame);
        is_written = !job->truth_path || trace_file_write(truth, frame, error);
        estimator_spoil(&job->estimator, frames->shape, rx_count, frame);
        is_written = is_written && trace_file_write(estimates, frame, error);
        for (unsigned slot = 0; is_written && slot < job->extra_slots; slot++) {
            frames->next(frames->model, frame);
            is_written = trace_file_write(truth, frame, error);
        }
        progress_update(&progress, index);
    }
    progress_clear(&progress);
    free(frame);
    return is_written;
}

bool write_trace(struct frames frames, struct trace_job job, struct error *error)
{
    const struct array array = trace_array(job.frame_count, frames.shape, frames.rx_count);
    uint64_t row_count;
    struct trace_file estimates = {0};
    struct trace_file truth = {0};

    if (__builtin_mul_overflow(job.frame_count, job.extra_slots + 1, &row_count))
        return reject(error, "--frames times --slots is too many rows");

    const bool is_written =
        trace_file_open(&estimates, job.path, "H", array, error) &&
        (!job.truth_path ||
         trace_file_open(&truth, job.truth_path, "H",
                         trace_array(row_count, frames.shape, frames.rx_count), error)) &&
        write_frames(&frames, &job, &estimates, &truth, error) &&
        (!job.truth_path || trace_file_commit(&truth, error)) &&
        trace_file_commit(&estimates, error);

    trace_file_close(&truth);
    trace_file_close(&estimates);
    return is_written;
}
