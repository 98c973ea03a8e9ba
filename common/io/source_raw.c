/* Raw little-endian complex64, from a file or a stream.
 *
 * Any bytes can pass for samples, so what is plainly something else is turned away here.
 */
#include <ctype.h>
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
#define TEXT_EVIDENCE      64 /* bytes; real samples are never this many printable ones in a row */
#define WHAT_IS_READ       "sources are .npy files, and raw complex64 in a file or a pipe"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "samples are copied as they lie");

struct stream_reader {
    size_t start, end;
    bool has_ended;
    uint8_t bytes[STREAM_BUFFER_SIZE];
};

static const char *foreign_content(const uint8_t *bytes, size_t size)
{
    static const char *const magics[][2] = {
        {NPY_MAGIC, "a .npy file, which must be given by its path"},
        {"MATLAB ", "a MATLAB file"},
        {"\x89HDF\r\n", "an HDF5 file"},
        {"PK\3\4", "a .npz or .zip archive"},
        {"NTCQ\1", "a .ntcq file, which 'ntcq decode' reads"},
    };
    size_t printable = 0;

    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++)
        if (size >= strlen(magics[i][0]) && memcmp(bytes, magics[i][0], strlen(magics[i][0])) == 0)
            return magics[i][1];

    if (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)
        printable = 3; /* a byte-order mark */
    while (printable < size && (isprint(bytes[printable]) || isspace(bytes[printable])))
        printable++;
    return printable == size && size >= TEXT_EVIDENCE ? "text" : NULL;
}

static bool check_content(const struct source *source, const uint8_t *bytes, size_t size,
                          struct error *error)
{
    const char *content = foreign_content(bytes, size);

    return !content || reject(error, "%s looks like %s; " WHAT_IS_READ, source->name, content);
}

static bool check_extension(const char *path, struct error *error)
{
    static const char *const others[] = {
        ".mat",  ".h5",   ".npz",  ".csv",  ".tsv",  ".txt", ".json",       ".jsonl",      ".gz",
        ".cf64", ".c128", ".ci16", ".cs16", ".sc16", ".wav", ".sigmf-data", ".sigmf-meta",
    };

    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (path_has_extension(path, others[i]))
            return reject(error, "%s: %s files are not read; " WHAT_IS_READ, path, others[i]);
    return true;
}

static bool take_antenna_count(struct source *source, const struct source_config *config,
                               struct error *error)
{
    if (config->is_matrix)
        return reject(error, "%s is not a .npy file, and a matrix must be", source->name);
    source->antenna_count = config->antenna_count;
    return config->antenna_count > 0 ||
           reject(error, "%s: raw complex64 does not say how long a frame is; pass --antennas M%s",
                  source->name, source->is_stream ? ", or give a .npy file by its path" : "");
}

static bool reject_partial_frame(const struct source *source, uint64_t frame_count, uint64_t extra,
                                 struct error *error)
{
    return reject(error,
                  "%s is truncated: after %" PRIu64 " frames, it ends %" PRIu64 " bytes into one "
                  "of %zu; check --antennas, and that the samples are complex64",
                  source->name, frame_count, extra, source->antenna_count * sizeof(float complex));
}

bool source_open_raw(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    if (!check_content(source, head->bytes, head->size, error) ||
        !check_extension(config->path, error) || !take_antenna_count(source, config, error))
        return false;

    const uint64_t size = head->file_size - head->start;
    const size_t frame_size = source->antenna_count * sizeof(float complex);
    source->frame_count = size / frame_size;
    if (size % frame_size != 0)
        return reject_partial_frame(source, source->frame_count, size % frame_size, error);
    return source_read_as_array(
        source,
        &(struct array_layout){.offset = head->start, .part_size = sizeof(float), .part_count = 2},
        error);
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
    return source->frames_read > 0 || check_content(source, reader->bytes, reader->end, error)
               ? SOURCE_FRAME
               : SOURCE_ERROR;
}

static bool check_end(const struct source *source, size_t extra, struct error *error)
{
    if (extra > 0)
        return reject_partial_frame(source, source->frames_read, extra, error);
    return source->frames_read > 0 || reject(error, "%s ended with no frames", source->name);
}

static enum source_result read_stream(struct source *source, struct error *error)
{
    struct stream_reader *reader = source->reader;
    const size_t frame_size = source->antenna_count * sizeof(float complex);

    while (reader->end - reader->start < frame_size) {
        if (reader->has_ended)
            return check_end(source, reader->end - reader->start, error) ? SOURCE_END
                                                                         : SOURCE_ERROR;

        enum source_result result = refill(source, reader, error);
        if (result != SOURCE_FRAME)
            return result;
    }
    memcpy(source->frame, reader->bytes + reader->start, frame_size);
    reader->start += frame_size;
    return SOURCE_FRAME;
}

bool source_open_stream(struct source *source, const struct source_config *config,
                        struct error *error)
{
    if (!take_antenna_count(source, config, error))
        return false;
    source->read = read_stream;
    source->reader = calloc(1, sizeof(struct stream_reader));
    return source->reader || fail(error, "out of memory");
}
