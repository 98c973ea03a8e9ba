/* The header is rewritten after each row that it counts, so the file loads at every moment. A frame
 * that was lost or dropped is a hole, which reads as zeros. */
#include "recorder.h"

#include <endian.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/sink/record_file.h"
#include "runtime/log.h"

static off_t row_offset(const struct recorder *recorder, uint64_t row)
{
    return (off_t)(NPY_TIMED_HEADER_SIZE + row * recorder->row_size);
}

static bool write_header(const struct recorder *recorder, uint64_t row_count)
{
    const struct frame *frame = recorder->frame;
    const uint64_t shape[] = {row_count, frame->subcarrier_count, frame->rx_count,
                              frame->shape.antenna_count};
    const enum npy_clock host_clock = recorder->has_pace ? NPY_HOST_TIME : NPY_READING_TIME;
    uint8_t header[NPY_TIMED_HEADER_SIZE];

    npy_format_timed_header(header, frame->is_timed ? NPY_RADIO_TIME : host_clock, shape);
    return record_file_write(recorder->fd, header, sizeof header, 0);
}

bool recorder_open(struct recorder *recorder, const char *path, struct source *source,
                   bool has_pace, struct error *error)
{
    *recorder = (struct recorder){
        path, &source->frame, record_file_create(path, &(unsigned){0}, error),
        .row_size = NPY_TIME_SIZE + frame_entry_count(&source->frame) * sizeof(float complex),
        .has_pace = has_pace};
    if (recorder->fd < 0)
        return false;
    if (!write_header(recorder, 0))
        return fail(error, "%s: cannot record in it: %s", path, strerror(errno));
    recorder->row = malloc(recorder->row_size);
    source->raw_copy = recorder->row ? recorder->row + NPY_TIME_SIZE : NULL;
    return recorder->row || fail(error, "out of memory");
}

void recorder_write(struct recorder *recorder, int64_t wall_time)
{
    const struct frame *frame = recorder->frame;

    if (!recorder->row || recorder->has_failed)
        return;

    const int64_t time = frame->is_timed ? frame->time_ns : wall_time;
    const uint64_t bytes = htole64(frame->time_ns == NEVER ? 0 : (uint64_t)time);
    memcpy(recorder->row, &bytes, sizeof bytes);
    if (record_file_write(recorder->fd, recorder->row, recorder->row_size,
                          row_offset(recorder, frame->number)) &&
        write_header(recorder, frame->number + 1)) {
        recorder->row_count = frame->number + 1;
        return;
    }
    log_error("%s: cannot record any more: %s", recorder->path, strerror(errno));
    recorder->has_failed = true;
    if (ftruncate(recorder->fd, row_offset(recorder, recorder->row_count)) != 0)
        log_warning("%s ends with a part of a frame", recorder->path);
    close(recorder->fd); /* so that deleting it frees the disk */
    recorder->fd = -1;
}

void recorder_close(struct recorder *recorder, struct error *error)
{
    if (recorder->has_failed)
        fail(error, "--record %s lacks the last frames, as it failed earlier", recorder->path);
    if (recorder->path && recorder->fd >= 0)
        close(recorder->fd);
    free(recorder->row);
}
