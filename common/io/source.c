/* Opens a source with the reader for its format. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/path.h"
#include "io/source_formats.h"

enum { TAKES_AXES = 1, TAKES_VARIABLE = 2, TAKES_SAMPLES = 4 };

static const struct format {
    const char *title;
    const char *magic;
    const char *extensions[4];
    unsigned options;
    format_opener *open;
} formats[] = {
    {"a .npy file", NPY_MAGIC, {".npy"}, TAKES_AXES, source_open_npy},
    {"a MAT-file", "MATLAB ", {".mat"}, TAKES_AXES | TAKES_VARIABLE, source_open_mat},
    {"a SigMF recording", NULL, {".sigmf-meta", ".sigmf-data"}, 0, source_open_sigmf},
    {"text", NULL, {".csv", ".tsv", ".txt"}, TAKES_AXES, source_open_text},
    {"raw samples", NULL, {NULL}, TAKES_SAMPLES, source_open_raw},
};

#define RAW  (&formats[sizeof formats / sizeof *formats - 1])
#define TEXT (RAW - 1)

/* By its magic number, or else by its extension, or else by its look. */
static const struct format *find_format(const char *path, const struct file_head *head)
{
    for (const struct format *format = formats; format < RAW; format++)
        if (format->magic && memcmp(head->bytes, format->magic, strlen(format->magic)) == 0)
            return format;
    for (const struct format *format = formats; format < RAW; format++)
        for (const char *const *extension = format->extensions; *extension; extension++)
            if (path_has_extension(path, *extension))
                return format;
    return source_looks_like_text(head->bytes, head->size) ? TEXT : RAW;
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

bool source_open(struct source *source, const struct source_config *config, struct error *error)
{
    bool is_stdin = strcmp(config->path, "-") == 0;
    struct stat status;

    /* Without O_NONBLOCK, opening a FIFO would wait for its writer. */
    *source = (struct source){
        .name = is_stdin ? "standard input" : config->path,
        .conjugates = config->conjugates,
        .fd = is_stdin ? dup(STDIN_FILENO) : open(config->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC),
    };
    if (source->fd < 0 && strstr(config->path, "://"))
        return reject(error, "%s: a source is a file, a pipe or '-'", source->name);
    if (source->fd < 0 || fstat(source->fd, &status) != 0)
        return reject(error, "%s: cannot open it: %s", source->name, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return reject(error, "%s is a directory; name a file of estimates", source->name);
    if (isatty(source->fd))
        return reject(error, "%s is a terminal; pipe raw complex64 samples into it", source->name);

    source->is_stream = !S_ISREG(status.st_mode);
    if (source->is_stream ? !check_options(source, config, RAW, error) ||
                                !source_open_stream(source, config, error)
                          : !open_file(source, config, (uint64_t)status.st_size, error))
        return false;

    source->frame = calloc(source->antenna_count, sizeof *source->frame);
    return source->frame || fail(error, "out of memory");
}

enum source_result source_poll(struct source *source, struct error *error)
{
    enum source_result result = source->read(source, error);

    source->frames_read += result == SOURCE_FRAME;
    return result;
}

bool source_next(struct source *source, struct error *error)
{
    enum source_result result;

    while ((result = source_poll(source, error)) == SOURCE_WAIT)
        poll(&(struct pollfd){.fd = source->fd, .events = POLLIN}, 1, -1);
    return result == SOURCE_FRAME;
}

void source_close(struct source *source)
{
    if (source->name && source->fd >= 0)
        close(source->fd);
    free(source->reader);
    free(source->frame);
    *source = (struct source){0};
}
