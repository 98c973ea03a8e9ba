/* NumPy's .npy files as a source. */
#include "io/npy.h"

#include <endian.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/sizes.h"
#include "frame/pace_meter.h"
#include "io/source/array_source.h"
#include "io/source/reader.h"

#define TIMED_AXES  "frame,subband,rx,antenna"
#define PACE_FRAMES 16384 /* at most, that the pace is measured on */
#define PACE_DIGITS 2     /* that a host's times show of it */
#define LONGEST_RUN (86400 * SECOND)

/* 0 if the times do not show it. A time of 0 is that of a frame which is missing. */
static int64_t measure_pace(const struct source *source, const struct array *array)
{
    struct pace_meter meter = {0};
    uint64_t first_frame = 0;
    int64_t first = 0;
    int64_t mean = 0;

    for (uint64_t frame = 0, time;
         frame < fewer(array->shape[0], PACE_FRAMES) && meter.span_count < PACE_SPANS; frame++) {
        const off_t offset = (off_t)(array->offset - NPY_TIME_SIZE + frame * array->stride[0]);

        if (pread(source->fd, &time, sizeof time, offset) != sizeof time || time == 0)
            continue;
        first_frame = first ? first_frame : frame;
        first = first ? first : (int64_t)le64toh(time);

        const int64_t elapsed = time_between(first, (int64_t)le64toh(time));
        if (elapsed < 0 || elapsed > LONGEST_RUN)
            break;
        pace_meter_note(&meter, frame, elapsed);
        mean = frame > first_frame ? elapsed / (int64_t)(frame - first_frame) : 0;
    }
    return pace_meter_read(&meter) != NEVER ? pace_meter_read(&meter) : mean;
}

static int64_t rounded(int64_t pace)
{
    const double unit = pow(10, floor(log10((double)pace)) + 1 - PACE_DIGITS);

    return llround(round((double)pace / unit) * unit);
}

static bool open_timed(struct source *source, struct source_config config,
                       struct npy_header *header, struct error *error)
{
    struct array *array = &header->array;

    if (config.frame.axes && strcmp(config.frame.axes, TIMED_AXES) != 0)
        return reject(error, "%s has timed frames, whose axes are " TIMED_AXES "; leave --axes out",
                      source->name);
    config.frame.axes = TIMED_AXES;
    array->prefix_size = NPY_TIME_SIZE;
    array->offset += NPY_TIME_SIZE;
    array->stride[0] += NPY_TIME_SIZE;
    source->frame.is_timed = header->clock == NPY_RADIO_TIME;
    if (!source_read_array(source, &config, array, "the array", error))
        return false;

    const int64_t pace = header->clock == NPY_READING_TIME ? 0 : measure_pace(source, array);
    if (pace >= MICROSECOND)
        source->pace = source->frame.is_timed ? pace : rounded(pace);
    return true;
}

bool source_open_npy(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct npy_header header;
    const char *fault = npy_parse_header(head->bytes, head->size, &header);

    if (fault)
        return reject(error, "%s: %s", source->name, fault);
    header.array.offset += head->start;
    if (header.clock != NPY_UNTIMED)
        return open_timed(source, *config, &header, error);
    if (!header.is_numeric)
        return reject(error,
                      "%s: it holds values of type '%s'; save it as complex64 or complex128, "
                      "or its parts as floats or signed integers",
                      source->name, header.type);
    return source_read_array(source, config, &header.array, "the array", error);
}
