/* The tables of file formats and of streams, and the choice of a reader from them. */
#include "io/source/formats.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "advice/look.h"
#include "base/nanoseconds.h"
#include "base/text.h"
#include "io/mat_format.h"
#include "io/npy.h"
#include "io/path.h"
#include "io/source/array_reader.h"
#include "io/source/foreign.h"
#include "io/source/reader.h"
#include "io/source/stream.h"
#include "runtime/log.h"

#define FILE_PACE (5 * MILLISECOND) /* unless the file has times */

enum {
    TAKES_AXES = 1,
    TAKES_VARIABLE = 2,
    TAKES_SAMPLES = 4,
    CONTAINER = TAKES_AXES | TAKES_VARIABLE,
};

/* The two that a file may be without saying so. */
enum { FORMAT_RAW, FORMAT_TEXT };

static const struct format {
    const char *title;
    const char *magic;
    size_t places[5]; /* where else than at the start the magic may be */
    const char *extensions[5];
    unsigned options;
    enum import_kind import;
    format_opener *open; /* NULL for those that ntcq-import reads */
} formats[] = {
    [FORMAT_RAW] = {"raw samples", NULL, {0}, {NULL}, TAKES_SAMPLES, .open = source_open_raw},
    [FORMAT_TEXT] = {"text", NULL, {0}, {".csv", ".tsv", ".txt"}, TAKES_AXES, IMPORT_TEXT},
    {"a .npy file", NPY_MAGIC, {0}, {".npy"}, TAKES_AXES, .open = source_open_npy},
    {"a MAT-file", MAT_MAGIC, {0}, {".mat"}, CONTAINER, IMPORT_MAT},
    {"an HDF5 file", HDF5_MAGIC, {512, 1024, 2048}, {".h5", ".hdf5"}, CONTAINER, IMPORT_HDF5},
    {"a SigMF recording", NULL, {0}, {".sigmf-meta", ".sigmf-data"}, TAKES_SAMPLES, IMPORT_SIGMF},
    {"a SigMF archive",
     NULL,
     {0},
     {".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"},
     TAKES_SAMPLES,
     IMPORT_SIGMF_ARCHIVE},
    {"a .npz file", ZIP_MAGIC, {0}, {".npz"}, CONTAINER, IMPORT_NPZ},
};

#define FORMATS_END (formats + sizeof formats / sizeof *formats)

static bool has_magic(const struct format *format, const struct file_head *head)
{
    for (size_t i = 0; format->magic && i < sizeof format->places / sizeof *format->places; i++)
        if (memcmp(head->bytes + format->places[i], format->magic, strlen(format->magic)) == 0)
            return true;
    return false;
}

static const struct format *format_of_name(const char *path)
{
    for (const struct format *format = formats; format < FORMATS_END; format++)
        for (const char *const *extension = format->extensions; *extension; extension++)
            if (path_has_extension(path, *extension))
                return format;
    return NULL;
}

/* By its magic number, or else by its extension, or else by its look. A SigMF archive may be a zip
 * file, and is known by its name alone. */
static const struct format *find_format(const char *path, const struct file_head *head)
{
    const struct format *named = format_of_name(path);

    if (named && named->import == IMPORT_SIGMF_ARCHIVE)
        return named;
    for (const struct format *format = formats; format < FORMATS_END; format++)
        if (has_magic(format, head))
            return format;
    return named ? named
                 : &formats[looks_like_text(head->bytes, head->size) ? FORMAT_TEXT : FORMAT_RAW];
}

/* An option that does nothing is a sign that the file is not what the user thinks. */
static bool adopt_format(const struct source *source, const struct source_config *config,
                         const struct format *format, struct error *error)
{
    const char *idle = NULL;

    source->findings->format = format->title;
    source->findings->takes_axes = format->options & TAKES_AXES;
    if (config->frame.axes && !(format->options & TAKES_AXES))
        idle = "--axes";
    if (config->variable && !(format->options & TAKES_VARIABLE))
        idle = "--variable";
    if (config->sample_type && !(format->options & TAKES_SAMPLES))
        idle = "--samples";
    if (!source->is_trace && !(format->options & TAKES_AXES))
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
    source->pace = FILE_PACE;
    return (has_magic(format, &head) ||
            foreign_check_file(source->name, head.bytes, head.size, error)) &&
           adopt_format(source, config, format, error) &&
           (format->open ? format->open(source, config, &head, error)
                         : source_open_imported(source, config, format->import, error));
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
            return adopt_format(source, config, &formats[FORMAT_RAW], error) &&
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
        return adopt_format(source, config, &formats[FORMAT_RAW], error) &&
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
    return adopt_format(source, config, &formats[FORMAT_RAW], error) &&
           source_open_pipe(source, config, error);
}

/* The shell's nameless pipes, as in `cat trace |` and `<(cat trace)`, replay recordings. */
bool source_is_live(const char *path)
{
    struct stat status;
    struct statfs system;

    return strstr(path, "://") ||
           (strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISFIFO(status.st_mode) &&
            statfs(path, &system) == 0 && system.f_type != PIPEFS_MAGIC);
}

static bool pick_user(struct source *source, const struct source_config *config,
                      struct error *error)
{
    const uint64_t count = source->user_count;

    if (config->user > count)
        return reject(error, "%s has %" PRIu64 " user%s, and --user is %u%s", source->name, count,
                      plural(count), config->user,
                      count == 1 ? "; name its axis of users in --axes" : "");
    if (count > 1 && !config->user && !config->takes_users)
        return reject(error, "%s has %" PRIu64 " users; pick one with --user, from 1 on",
                      source->name, count);
    if (count > 1 && config->user) {
        source->user_count = 1;
        source_pick_user(source, config->user - 1);
    }
    return true;
}

static void log_doubt(const char *text)
{
    log_warning("%s", text);
}

bool source_open(struct source *source, const struct source_config *config, struct error *error)
{
    *source = (struct source){
        .name = strcmp(config->path, "-") == 0 ? "standard input" : config->path,
        .fd = -1,
        .signal_fd = -1,
        .stop_at = NEVER,
        .user_count = 1,
        .is_live = source_is_live(config->path),
        .is_trace = config->frame.content == CONTENT_TRACE,
        .findings = calloc(1, sizeof *source->findings),
    };
    if (!source->findings)
        return fail(error, "out of memory");
    if (source->is_live)
        log_unblock();
    source->findings->on_doubt = config->is_quiet ? NULL : log_doubt;
    source->has_usable_frame = !source->is_trace;
    if (!(strstr(config->path, "://") ? open_url : open_path)(source, config, error) ||
        !pick_user(source, config, error) ||
        !frame_settle(&source->frame, &config->frame, source->name, error) ||
        !cleaner_init(&source->cleaner, &config->frame, &source->frame, source->name, error))
        return false;
    if (source->frame.shape.layer_count > source->frame.rx_count)
        findings_doubt(
            source->findings,
            "%s has fewer receive antennas than --layers %zu; the layers span the subcarriers of a "
            "--group, but the user cannot receive so many streams",
            source->name, source->frame.shape.layer_count);
    return frame_open(&source->frame, source->name, error) &&
           (!source->is_trace || source_survey(source, error));
}
