/* Beams as one .npy file for each run of each user, with row k the beam in force at frame k.
 *
 * The header is rewritten after the rows that it counts, so the file loads at every moment.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/path.h"
#include "io/sink.h"
#include "runtime/clock.h"
#include "runtime/log.h"

/* A user names its own frame numbers, so one packet could ask for any number of repeated rows.
 * These limits are beyond what an outage of any length needs at 1,024 antennas and 0.5 ms. */
#define FILL_BYTES_AT_ONCE    (32 << 20)
#define FILL_BYTES_PER_SECOND (32 << 20)
#define MAX_LEADING_BYTES     (UINT64_C(1) << 38) /* zeros before the first beam: a hole */

#define FILL_BLOCK_SIZE 65536

struct user_file {
    uint32_t ue;
    uint64_t serial;
    unsigned run_count;
    char *path;
    int fd; /* -1 once the run's file has been given up */
    size_t antenna_count;
    uint64_t row_count;
    int64_t last_beam_at;
    double fill_allowance;    /* bytes */
    float complex *last_beam; /* NULL before the first */
};

struct npy_sink {
    struct sink sink;
    const char *pattern;
    void *files; /* a tsearch() tree of struct user_file */
};

static int compare_ue(const void *a, const void *b)
{
    uint32_t first = ((const struct user_file *)a)->ue;
    uint32_t second = ((const struct user_file *)b)->ue;

    return (first > second) - (first < second);
}

/* A user's later runs get NAME-7.2.npy and so on, and leave the first run's file alone. */
static char *make_path(const char *pattern, uint32_t ue, unsigned run_count)
{
    struct path_text first;
    char *path;

    if (!path_for_ue(&first, pattern, ue))
        return NULL;
    if (run_count == 1)
        return strdup(first.text);

    int stem_length = (int)(strlen(first.text) - strlen(".npy"));
    return asprintf(&path, "%.*s.%u.npy", stem_length, first.text, run_count) < 0 ? NULL : path;
}

static size_t row_size(const struct user_file *file)
{
    return file->antenna_count * sizeof(float complex);
}

static off_t row_offset(const struct user_file *file, uint64_t row)
{
    return (off_t)(NPY_HEADER_SIZE + row * row_size(file));
}

static bool fail_to_write(const struct user_file *file, struct error *error)
{
    return fail(error, "%s: cannot write beams: %s", file->path, strerror(errno));
}

static bool write_at(const struct user_file *file, const void *bytes, size_t size, off_t offset,
                     struct error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count =
            pwrite(file->fd, (const uint8_t *)bytes + done, size - done, offset + (off_t)done);

        if (count < 0)
            return fail_to_write(file, error);
        done += (size_t)count;
    }
    return true;
}

static bool write_header(const struct user_file *file, struct error *error)
{
    uint8_t header[NPY_HEADER_SIZE];

    npy_format_header(header, file->row_count, file->antenna_count);
    return write_at(file, header, sizeof header, 0, error);
}

static void close_run(struct user_file *file)
{
    if (file->fd >= 0)
        close(file->fd);
    free(file->path);
    free(file->last_beam);
    file->fd = -1;
    file->path = NULL;
    file->last_beam = NULL;
}

static bool open_run(struct user_file *file, const char *pattern, const struct sink_run *run,
                     struct error *error)
{
    close_run(file);
    file->serial = run->serial;
    file->run_count++;
    file->antenna_count = run->antenna_count;
    file->row_count = 0;
    file->last_beam_at = clock_now();
    file->fill_allowance = FILL_BYTES_AT_ONCE;
    file->path = make_path(pattern, run->ue, file->run_count);
    if (!file->path)
        return fail(error, "%s: the name is too long, or memory is short", pattern);
    if (file->run_count > 1)
        log_info("ue %" PRIu32 ": the new run's beams go to %s", run->ue, file->path);

    file->fd = open(file->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return file->fd >= 0 ? write_header(file, error) : fail_to_write(file, error);
}

static struct user_file *find_file(struct npy_sink *self, const struct sink_run *run,
                                   struct error *error)
{
    struct user_file blank = {.ue = run->ue, .fd = -1};
    struct user_file **found = tfind(&blank, &self->files, compare_ue);

    if (!found) {
        struct user_file *file = malloc(sizeof *file);

        if (file) {
            *file = blank;
            found = tsearch(file, &self->files, compare_ue);
        }
        if (!found) {
            free(file);
            fail(error, "out of memory");
            return NULL;
        }
    }
    if ((*found)->serial != run->serial && !open_run(*found, self->pattern, run, error))
        return NULL;
    return *found;
}

/* Whether the file may grow to this many rows without beams. If not, it is given up. */
static bool may_fill_to(struct user_file *file, uint64_t row_count)
{
    const int64_t now = clock_now();
    const double size = (double)(row_count - file->row_count) * (double)row_size(file);

    if (file->fd < 0)
        return false;
    if (file->fill_allowance > FILL_BYTES_AT_ONCE)
        file->fill_allowance = FILL_BYTES_AT_ONCE;
    file->fill_allowance += FILL_BYTES_PER_SECOND * in_seconds(now - file->last_beam_at);
    file->fill_allowance -= file->last_beam ? size : 0;
    file->last_beam_at = now;
    if (file->fill_allowance >= 0 && size <= (double)MAX_LEADING_BYTES)
        return true;

    log_warning("%s ends at row %" PRIu64 ": ue %" PRIu32 " jumped to frame %" PRIu64
                ", too far to fill",
                file->path, file->row_count, file->ue, row_count);
    close(file->fd);
    file->fd = -1;
    return false;
}

static bool fill_to(struct user_file *file, uint64_t row_count, struct error *error)
{
    uint8_t block[FILL_BLOCK_SIZE];
    const size_t size = row_size(file);

    if (!file->last_beam) {
        file->row_count = row_count;
        return ftruncate(file->fd, row_offset(file, row_count)) == 0 || fail_to_write(file, error);
    }
    while (file->row_count < row_count) {
        size_t rows = 0;

        for (; rows < row_count - file->row_count && rows < sizeof block / size; rows++)
            memcpy(block + rows * size, file->last_beam, size);
        if (!write_at(file, block, rows * size, row_offset(file, file->row_count), error))
            return false;
        file->row_count += rows;
    }
    return true;
}

static bool write_beam(struct sink *sink, const struct sink_beam *beam, struct error *error)
{
    struct user_file *file = find_file((struct npy_sink *)sink, &beam->run, error);

    if (!file || !may_fill_to(file, beam->frame))
        return file != NULL;
    if (!fill_to(file, beam->frame, error))
        return false;

    if (!file->last_beam)
        file->last_beam = malloc(row_size(file));
    if (!file->last_beam)
        return fail(error, "out of memory");
    memcpy(file->last_beam, beam->weights, row_size(file));
    return fill_to(file, beam->frame + 1, error) && write_header(file, error);
}

static bool end_run(struct sink *sink, const struct sink_run *run, uint64_t frame_count,
                    struct error *error)
{
    if (frame_count == 0)
        return true;

    struct user_file *file = find_file((struct npy_sink *)sink, run, error);
    if (!file || !may_fill_to(file, frame_count))
        return file != NULL;
    return fill_to(file, frame_count, error) && write_header(file, error);
}

static void free_file(void *file)
{
    close_run(file);
    free(file);
}

static void close_sink(struct sink *sink)
{
    tdestroy(((struct npy_sink *)sink)->files, free_file);
    free(sink);
}

struct sink *sink_open_npy(const char *name, struct error *error)
{
    static const struct sink_methods methods = {
        .write = write_beam, .end_run = end_run, .close = close_sink};
    const struct path_text directory = path_directory(name);

    /* Files appear only with their users; a wrong folder should not wait that long to show. */
    if (strstr(directory.text, PATH_UE_MARK)) {
        reject(error, "%s: " PATH_UE_MARK " belongs in the file's name, not a folder's", name);
        return NULL;
    }
    if (access(directory.text, W_OK | X_OK) != 0) {
        reject(error, "%s: cannot create files in %s: %s", name, directory.text, strerror(errno));
        return NULL;
    }

    struct npy_sink *self = malloc(sizeof *self);
    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    *self = (struct npy_sink){.sink.methods = &methods, .pattern = name};
    return &self->sink;
}
