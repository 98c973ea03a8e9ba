/* The tables of file formats and of streams, and the choice of a reader from them. */
#include "io/source/formats.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/path.h"
#include "io/source/reader.h"
#include "io/source/stream.h"
#include "io/source/text/lines.h"
#include "runtime/log.h"

enum { TAKES_AXES = 1, TAKES_VARIABLE = 2, TAKES_SAMPLES = 4 };

/* The two that a file may be without saying so. */
enum { FORMAT_RAW, FORMAT_TEXT };

static const struct format {
    const char *title;
    const char *magic;
    const char *extensions[4];
    unsigned options;
    format_opener *open;
} formats[] = {
    [FORMAT_RAW] = {"raw samples", NULL, {NULL}, TAKES_SAMPLES, source_open_raw},
    [FORMAT_TEXT] = {"text", NULL, {".csv", ".tsv", ".txt"}, TAKES_AXES, source_open_text},
    {"a .npy file", NPY_MAGIC, {".npy"}, TAKES_AXES, source_open_npy},
    {"a MAT-file", "MATLAB ", {".mat"}, TAKES_AXES | TAKES_VARIABLE, source_open_mat},
    {"a SigMF recording", NULL, {".sigmf-meta", ".sigmf-data"}, 0, source_open_sigmf},
};

#define FORMATS_END (formats + sizeof formats / sizeof *formats)

/* By its magic number, or else by its extension, or else by its look. */
static const struct format *find_format(const char *path, const struct file_head *head)
{
    for (const struct format *format = formats; format < FORMATS_END; format++)
        if (format->magic && memcmp(head->bytes, format->magic, strlen(format->magic)) == 0)
            return format;
    for (const struct format *format = formats; format < FORMATS_END; format++)
        for (const char *const *extension = format->extensions; *extension; extension++)
            if (path_has_extension(path, *extension))
                return format;
    return &formats[looks_like_text(head->bytes, head->size) ? FORMAT_TEXT : FORMAT_RAW];
}

/* An option that does nothing is a sign that the file is not what the user thinks. */
static bool check_options(const struct source *source, const struct source_config *config,
                          const struct format *format, struct error *error)
{
    const char *idle = NULL;

    if (config->axes && !(format->options & TAKES_AXES))
        idle = "--axes";
    if (config->variable && !(format->options & TAKES_VARIABLE))
        idle = "--variable";
    if (config->sample_type && !(format->options & TAKES_SAMPLES))
        idle = "--samples";
    if (config->is_matrix && !(format->options & TAKES_AXES))
        return reject(error, "%s is read as %s; save a matrix as .npy, .mat or text", source->name,
                      format->title);
    return !idle || reject(error, "%s is read as %s, so %s does not apply", source->name,
                           format->title, idle);
}

static bool open_file(struct source *source, const struct source_config *config, uint64_t file_size,
                      struct error *error)
{
    off_t start = lseek(source->fd, 0, SEEK_CUR);
    struct file_head head = {.start = (uint64_t)start, .file_size = file_size};
    ssize_t size = start < 0 ? -1 : pread(source->fd, head.bytes, sizeof head.bytes, start);

    if (size < 0)
        return reject(error, "%s: cannot read it: %s", source->name, strerror(errno));
    if (size == 0)
        return reject(error, "%s: the file is empty", source->name);
    head.size = (size_t)size;

    const struct format *format = find_format(config->path, &head);
    return check_options(source, config, format, error) &&
           format->open(source, config, &head, error);
}

static bool open_url(struct source *source, const struct source_config *config, struct error *error)
{
    static const struct {
        const char *scheme;
        stream_opener *check, *open;
    } kinds[] = {{"udp://", source_check_udp, source_open_udp},
                 {"zmq+tcp://", source_check_zmq, source_open_zmq}};

    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (strncmp(config->path, kinds[i].scheme, strlen(kinds[i].scheme)) == 0)
            return check_options(source, config, &formats[FORMAT_RAW], error) &&
                   (config->only_checks ? kinds[i].check : kinds[i].open)(source, config, error);
    return reject(error,
                  "%s: a source is a file, a pipe, '-', udp://HOST:PORT or zmq+tcp://HOST:PORT",
                  source->name);
}

static bool open_path(struct source *source, const struct source_config *config,
                      struct error *error)
{
    struct stat status;

    if (config->only_checks && (strcmp(config->path, "-") == 0 ||
                                (stat(config->path, &status) == 0 && S_ISFIFO(status.st_mode))))
        return check_options(source, config, &formats[FORMAT_RAW], error) &&
               stream_check(source, config, error);

    /* Without O_NONBLOCK, opening a FIFO would wait for its writer. */
    source->fd = strcmp(config->path, "-") == 0
                     ? dup(STDIN_FILENO)
                     : open(config->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (source->fd < 0 || fstat(source->fd, &status) != 0)
        return reject(error, "%s: cannot open it: %s", source->name, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return reject(error, "%s is a directory; name a file of estimates", source->name);
    if (isatty(source->fd))
        return reject(error, "%s is a terminal; pipe raw complex64 samples into it", source->name);

    if (S_ISREG(status.st_mode))
        return open_file(source, config, (uint64_t)status.st_size, error);
    return check_options(source, config, &formats[FORMAT_RAW], error) &&
           source_open_pipe(source, config, error);
}

/* A subband has no more layers than it has vectors, or antennas. */
static bool settle_layers(struct source *source, const struct source_config *config,
                          struct error *error)
{
    const size_t usual = source->has_layer_axis ? source->rx_count : 1;
    const size_t count = config->layer_count ? config->layer_count : usual;
    const size_t vector_count = source_subcarriers_in(source, 0) * source->rx_count;

    source->shape.layer_count = count;
    if (count > source->shape.antenna_count)
        return reject(error, "%s has %zu antennas, which cannot carry %zu layers", source->name,
                      source->shape.antenna_count, count);
    if (count > vector_count)
        return reject(
            error,
            "%s has %zu receive antenna%s, too few for --layers %zu; ask for fewer, or if it has "
            "more, say so with --rx R for a raw frame or with --axes for an array",
            source->name, source->rx_count, source->rx_count == 1 ? "" : "s", count);
    if (count > source->rx_count)
        log_warning(
            "%s has fewer receive antennas than --layers %zu; the layers span the subcarriers of a "
            "--group, but the user cannot receive so many streams",
            source->name, count);
    return true;
}

bool source_open(struct source *source, const struct source_config *config, struct error *error)
{
    *source = (struct source){
        .name = strcmp(config->path, "-") == 0 ? "standard input" : config->path,
        .fd = -1,
        .signal_fd = -1,
        .conjugates = config->conjugates,
        .group = config->group ? config->group : 1,
    };
    if (!(strstr(config->path, "://") ? open_url : open_path)(source, config, error))
        return false;

    if (source->group > 1 && source->subcarrier_count == 1)
        return reject(error, "%s has one subband, so --group has none to join%s", source->name,
                      source->is_stream ? "; --subbands S says how many a raw frame has" : "");
    source->shape.subband_count = (source->subcarrier_count + source->group - 1) / source->group;
    return settle_layers(source, config, error) && source_make_frame(source, error);
}
