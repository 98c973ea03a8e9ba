/* Raw little-endian complex samples, from a file or a stream.
 *
 * Any bytes can pass for samples, so what is plainly something else is turned away here.
 */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/path.h"
#include "io/source_formats.h"

#define STREAM_BUFFER_SIZE 65536
#define WHAT_IS_READ       "files are .npy, .mat, SigMF, text or raw samples, and a pipe is raw samples"

struct stream_reader {
    struct number_format format;
    size_t start, end;
    bool has_ended;
    uint8_t bytes[STREAM_BUFFER_SIZE];
};

static const char *foreign_content(const uint8_t *bytes, size_t size)
{
    static const char *const magics[][2] = {
        {NPY_MAGIC, "a .npy file, which must be given by its path"},
        {"MATLAB ", "a MAT-file, which must be given by its path"},
        {"\x89HDF\r\n", "an HDF5 file"},
        {"PK\3\4", "a .npz or .zip archive"},
        {"NTCQ\1", "a .ntcq file, which 'ntcq decode' reads"},
    };

    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++)
        if (size >= strlen(magics[i][0]) && memcmp(bytes, magics[i][0], strlen(magics[i][0])) == 0)
            return magics[i][1];

    return source_looks_like_text(bytes, size) ? "text" : NULL;
}

static bool check_content(const struct source *source, enum sample_type type, const uint8_t *bytes,
                          size_t size, struct error *error)
{
    const char *content = foreign_content(bytes, size);

    if (content)
        return reject(error, "%s looks like %s; " WHAT_IS_READ, source->name, content);
    samples_check_look(source->name, type, bytes, size);
    return true;
}

static bool find_type(const struct source_config *config, enum sample_type *type,
                      struct error *error)
{
    static const char *const foreign[] = {".h5",  ".npz",  ".json",  ".jsonl", ".gz",
                                          ".wav", ".xlsx", ".sigmf", ".cs8",   ".cu8"};
    static const struct {
        const char *extension;
        enum sample_type type;
    } known[] = {{".cf64", SAMPLES_CF64}, {".fc64", SAMPLES_CF64}, {".c128", SAMPLES_CF64},
                 {".ci16", SAMPLES_CI16}, {".cs16", SAMPLES_CI16}, {".sc16", SAMPLES_CI16}};

    *type = SAMPLES_CF32;
    if (config->sample_type) {
        while (sample_type_names[*type] &&
               strcmp(config->sample_type, sample_type_names[*type]) != 0)
            ++*type;
        return sample_type_names[*type] ||
               reject(error, "--samples '%s': expected cf32, cf64 or ci16", config->sample_type);
    }
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++)
        if (path_has_extension(config->path, foreign[i]))
            return reject(error, "%s: %s files are not read; " WHAT_IS_READ, config->path,
                          foreign[i]);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (path_has_extension(config->path, known[i].extension))
            *type = known[i].type;
    return true;
}

static bool check_antenna_count(const struct source *source, const struct source_config *config,
                                struct error *error)
{
    return config->antenna_count > 0 ||
           reject(error, "%s: raw samples do not say how long a frame is; pass --antennas M%s",
                  source->name, source->is_stream ? ", or give another format by its path" : "");
}

static bool reject_partial_frame(const struct source *source, uint64_t frame_count, uint64_t extra,
                                 size_t frame_size, struct error *error)
{
    return reject(error,
                  "%s is truncated: after %" PRIu64 " frames, it ends %" PRIu64 " bytes into one "
                  "of %zu; check --antennas and the type of the samples",
                  source->name, frame_count, extra, frame_size);
}

bool source_read_samples(struct source *source, size_t antenna_count, struct number_format format,
                         uint64_t offset, uint64_t size, struct error *error)
{
    const size_t frame_size = antenna_count * 2 * number_size(format);
    const struct array array = {
        .axis_count = 2,
        .shape = {size / frame_size, antenna_count},
        .is_complex = true,
        .format = format,
        .offset = offset,
    };

    if (size == 0)
        return reject(error, "%s holds no frames", source->name);
    if (size % frame_size != 0)
        return reject_partial_frame(source, size / frame_size, size % frame_size, frame_size,
                                    error);
    return source_read_array(source, &array, &(struct axes){0, 1, NO_AXIS}, error);
}

bool source_open_raw(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct number_format format = {0};

    return find_type(config, &format.type, error) &&
           check_content(source, format.type, head->bytes, head->size, error) &&
           check_antenna_count(source, config, error) &&
           source_read_samples(source, config->antenna_count, format, head->start,
                               head->file_size - head->start, error);
}

/* Returns SOURCE_FRAME if something happened, be it the end. */
static enum source_result refill(const struct source *source, struct stream_reader *reader,
                                 struct error *error)
{
    reader->end -= reader->start;
    memmove(reader->bytes, reader->bytes + reader->start, reader->end);
    reader->start = 0;

    /* Ask first: the descriptor may block, and a FIFO with no writer yet would read as ended. */
    if (poll(&(struct pollfd){.fd = source->fd, .events = POLLIN}, 1, 0) <= 0)
        return SOURCE_WAIT;
    ssize_t got = read(source->fd, reader->bytes + reader->end, sizeof reader->bytes - reader->end);
    if (got < 0 && (errno == EAGAIN || errno == EINTR))
        return SOURCE_WAIT;
    if (got < 0) {
        fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
        return SOURCE_ERROR;
    }

    reader->end += (size_t)got;
    reader->has_ended = got == 0;
    return source->frames_read > 0 || got == 0 ||
                   check_content(source, reader->format.type, reader->bytes, reader->end, error)
               ? SOURCE_FRAME
               : SOURCE_ERROR;
}

static bool check_end(const struct source *source, size_t extra, size_t frame_size,
                      struct error *error)
{
    if (extra > 0)
        return reject_partial_frame(source, source->frames_read, extra, frame_size, error);
    return source->frames_read > 0 || reject(error, "%s ended with no frames", source->name);
}

static enum source_result read_stream(struct source *source, struct error *error)
{
    struct stream_reader *reader = source->reader;
    const size_t part_size = number_size(reader->format);
    const size_t frame_size = source->antenna_count * 2 * part_size;

    while (reader->end - reader->start < frame_size) {
        if (reader->has_ended)
            return check_end(source, reader->end - reader->start, frame_size, error) ? SOURCE_END
                                                                                     : SOURCE_ERROR;

        enum source_result result = refill(source, reader, error);
        if (result != SOURCE_FRAME)
            return result;
    }
    if (!samples_to_frame(source, reader->format, reader->bytes + reader->start, 2 * part_size,
                          part_size, error))
        return SOURCE_ERROR;
    reader->start += frame_size;
    return SOURCE_FRAME;
}

bool source_open_stream(struct source *source, const struct source_config *config,
                        struct error *error)
{
    struct stream_reader *reader = calloc(1, sizeof *reader);

    if (!reader)
        return fail(error, "out of memory");
    source->antenna_count = config->antenna_count;
    source->reader = reader;
    source->read = read_stream;
    return find_type(config, &reader->format.type, error) &&
           check_antenna_count(source, config, error);
}
