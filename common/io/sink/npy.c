/* Beams as one .npy file for each run of each user, with row k the beam in force at frame k, or
 * with ticks that of slot k. With ?time, a row has that beam's two times instead.
 *
 * The header is rewritten after the rows that it counts, so the file loads at every moment. Both
 * wait for the rows' acknowledgement, so that two writes serve several rows.
 * A file that cannot be written ends at its last header, and the other users' files go on.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/output_file.h"
#include "io/path.h"
#include "io/sink/record_file.h"
#include "io/sink/sink.h"
#include "io/trace_file.h"
#include "runtime/clock.h"
#include "runtime/log.h"

/* A user names its own frame numbers, so one packet can ask for any number of repeated rows. It
 * gets a slice of them, and must ask again for the rest. */
#define FILL_SLICE      (16 << 20)
#define MAX_FILL        (UINT64_C(4) << 30)
#define MAX_LEADING     (UINT64_C(256) << 30) /* zeros before the first beam, which are a hole */
#define FILL_BLOCK_SIZE 65536

#define TIME_WORD "?time"

#define HELD_BYTES 3072 /* of rows that wait to be written, beside one more */

struct user_file {
    uint32_t ue; /* first, so that a file can be looked up as its id */
    unsigned backup_number;
    uint64_t serial;        /* of the run in the file; 0 before the first */
    uint64_t missed_serial; /* of the last run that lost beams, as its file could not be opened */
    int fd;                 /* -1 while the run is not active, and once it has failed */
    struct stat as_left;    /* when it was last closed */
    bool is_given_up, has_failed;
    bool cannot_open;
    struct array array; /* but for its count of rows */
    size_t row_size;
    uint64_t row_count;
    uint64_t rows_in_header;
    uint64_t last_frame;
    const uint8_t *last_beam; /* among the held rows, even once they are written; or NULL */
    uint8_t *held;
    size_t held_count; /* the rows through last_frame that are not written yet */
};

struct npy_sink {
    struct sink sink;
    struct path_text pattern;
    bool writes_times;
    void *files; /* a tsearch() tree of struct user_file */
    size_t open_count;
    bool has_lost_beams;
    struct log_limit open_limit;
};

static int compare_ids(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static struct user_file *find_file(const struct npy_sink *self, uint32_t ue)
{
    struct user_file **found = tfind(&ue, &self->files, compare_ids);

    return found ? *found : NULL;
}

static struct user_file *add_file(struct npy_sink *self, uint32_t ue)
{
    struct user_file *file = malloc(sizeof *file);

    if (!file)
        return NULL;
    *file = (struct user_file){.ue = ue, .fd = -1};
    if (tsearch(file, &self->files, compare_ids))
        return file;
    free(file);
    return NULL;
}

/* The pattern was checked with the longest id. */
static struct path_text path_of(const struct npy_sink *self, const struct user_file *file)
{
    struct path_text path;

    path_for_ue(&path, self->pattern.text, file->ue);
    return path;
}

static off_t row_offset(const struct user_file *file, uint64_t row)
{
    return (off_t)(NPY_HEADER_SIZE + row * file->row_size);
}

/* These four leave errno set when they fail. */

static bool write_held(struct user_file *file)
{
    const size_t count = file->held_count;

    file->held_count = 0;
    return record_file_write(file->fd, file->held, count * file->row_size,
                             row_offset(file, file->last_frame + 1 - count));
}

static bool write_header(struct user_file *file, uint64_t row_count)
{
    uint8_t header[NPY_HEADER_SIZE];

    file->array.shape[0] = row_count;
    npy_format_header(header, &file->array);
    if (!record_file_write(file->fd, header, sizeof header, 0))
        return false;
    file->rows_in_header = row_count;
    return true;
}

static bool write_rows_and_header(struct user_file *file)
{
    return write_held(file) && write_header(file, file->row_count);
}

/* Repeats the last beam for one slice toward this many rows. */
static bool fill_toward(struct user_file *file, uint64_t row_count)
{
    uint8_t block[FILL_BLOCK_SIZE];
    const bool fits = file->row_size <= sizeof block; /* or else each row goes by itself */
    const size_t room = fits ? sizeof block / file->row_size : 1;

    if (!file->last_beam) {
        file->row_count = row_count;
        return ftruncate(file->fd, row_offset(file, row_count)) == 0;
    }

    /* A long fill that cannot be finished would only take the disk from the other users. */
    const uint64_t size = (row_count - file->row_count) * file->row_size;
    if (size > FILL_BLOCK_SIZE && (double)size > disk_room(file->fd)) {
        errno = ENOSPC;
        return false;
    }
    for (size_t done = 0, rows; file->row_count < row_count && done < FILL_SLICE;
         done += rows * file->row_size) {
        const uint64_t left = row_count - file->row_count;

        rows = left < room ? left : room;
        for (size_t i = 0; fits && i < rows; i++)
            memcpy(block + i * file->row_size, file->last_beam, file->row_size);
        if (!record_file_write(file->fd, fits ? block : file->last_beam, rows * file->row_size,
                               row_offset(file, file->row_count)))
            return false;
        file->row_count += rows;
    }
    return true;
}

static void release(struct npy_sink *self, struct user_file *file)
{
    fstat(file->fd, &file->as_left);
    close(file->fd);
    file->fd = -1;
    self->open_count--;
}

/* Takes back the rows that no header counts. A file with no room even for a header is removed. */
static void cut_to_header(struct user_file *file, const char *path)
{
    struct stat own;
    struct stat named;

    if (ftruncate(file->fd, row_offset(file, file->rows_in_header)) == 0 &&
        write_header(file, file->rows_in_header))
        return;
    if (file->rows_in_header == 0 && fstat(file->fd, &own) == 0 && lstat(path, &named) == 0 &&
        S_ISREG(own.st_mode) && own.st_dev == named.st_dev && own.st_ino == named.st_ino)
        unlink(path);
}

/* Ends the file for the rest of its run. */
static void fail_to_write(struct npy_sink *self, struct user_file *file, struct error *error)
{
    const char *cause = strerror(errno);
    const struct path_text path = path_of(self, file);

    fail(error, "%s: cannot write beams: %s", path.text, cause);
    cut_to_header(file, path.text);
    release(self, file);
    file->has_failed = self->has_lost_beams = true;
}

/* While it was closed, another recording may have taken its name. Locks it if not. */
static bool is_as_left(const struct user_file *file)
{
    struct stat now;

    return fstat(file->fd, &now) == 0 && now.st_dev == file->as_left.st_dev &&
           now.st_ino == file->as_left.st_ino && now.st_size == file->as_left.st_size &&
           (flock(file->fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
}

/* Creates the file of a new run, or opens again that of one which comes back. */
static bool open_file(const struct npy_sink *self, struct user_file *file,
                      const struct sink_run *run, struct error *cause)
{
    const struct path_text path = path_of(self, file);

    if (file->serial == run->serial) {
        file->fd = open(path.text, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
        if (file->fd < 0 && errno != ENOENT)
            return fail(cause, "%s: cannot open it again: %s", path.text, strerror(errno));
        if (file->fd >= 0 && is_as_left(file))
            return true;
        if (file->fd >= 0)
            close(file->fd);
    }

    file->fd = record_file_create(path.text, &file->backup_number, cause);
    if (file->fd < 0)
        return false;
    free(file->held);
    file->last_beam = file->held = NULL;
    file->serial = run->serial;
    file->is_given_up = file->has_failed = false;
    file->held_count = 0;
    file->array =
        self->writes_times ? table_array(0, 2, NUMBER_I64) : trace_array(0, run->shape, 0);
    file->row_size = file->array.stride[0];
    file->row_count = file->rows_in_header = 0;
    return true;
}

/* It is tried again at each of the user's reports. */
static bool try_to_open(struct npy_sink *self, struct user_file *file, const struct sink_run *run)
{
    struct error cause = {0};

    file->cannot_open = !open_file(self, file, run, &cause);
    if (!file->cannot_open)
        self->open_count++;
    else if (file->missed_serial != run->serial && log_limit_allows(&self->open_limit, clock_now()))
        log_warning("%s; ue %" PRIu32 " gets no beams there until that is mended", cause.text,
                    run->ue);
    return !file->cannot_open;
}

static bool is_too_far(const struct user_file *file, uint64_t frame)
{
    return frame > file->row_count &&
           frame - file->row_count > (file->last_beam ? MAX_FILL : MAX_LEADING) / file->row_size;
}

/* A file that cannot be opened holds up its own user, if that one can wait, and no other. */
static bool make_room(struct sink *sink, const struct sink_run *run, uint64_t frame, bool is_end,
                      struct error *error)
{
    struct npy_sink *self = (struct npy_sink *)sink;
    struct user_file *file = find_file(self, run->ue);

    if (!file)
        file = add_file(self, run->ue);
    if (!file)
        return fail(error, "out of memory");
    if (file->has_failed && file->serial == run->serial)
        return true;
    if (file->fd < 0 && !try_to_open(self, file, run))
        return !run->can_wait;
    if (file->is_given_up)
        return true;

    if (is_too_far(file, frame)) {
        log_warning("%s ends at row %" PRIu64 ": ue %" PRIu32 " jumped to frame %" PRIu64
                    ", too far to fill",
                    path_of(self, file).text, file->row_count, run->ue, frame);
        file->is_given_up = true;
        return true;
    }
    if ((frame > file->row_count && !fill_toward(file, frame)) ||
        (is_end && !write_rows_and_header(file)))
        fail_to_write(self, file, error);
    return file->has_failed || file->row_count >= frame;
}

static bool takes(const struct sink *sink, const struct sink_run *run)
{
    const struct npy_sink *self = (const struct npy_sink *)sink;

    if (!run)
        return !self->has_lost_beams || self->open_count > 0;

    const struct user_file *file = find_file(self, run->ue);
    return file && file->fd >= 0;
}

/* Leaves errno set when it fails. */
static bool add_row(struct user_file *file, const struct sink_beam *beam, const void *row)
{
    if (!file->held)
        file->held = malloc(HELD_BYTES + file->row_size);
    if (!file->held)
        return false;

    const uint64_t index = beam->slot ? beam->slot->index : beam->frame;
    const bool is_first = !file->last_beam;
    const bool can_join =
        index == file->last_frame + 1 && file->held_count * file->row_size <= HELD_BYTES;
    if (!can_join && !write_held(file))
        return false;
    if (is_first || index != file->last_frame)
        file->row_count = index + 1; /* room may have been made for a later one */
    file->last_frame = index;
    file->last_beam = memcpy(file->held + file->held_count++ * file->row_size, row, file->row_size);

    /* A round of precoding may come after the last acknowledgement. */
    return !(is_first || beam->round) || write_rows_and_header(file);
}

static void write_beam(struct sink *sink, const struct sink_beam *beam, struct error *error)
{
    struct npy_sink *self = (struct npy_sink *)sink;
    struct user_file *file = find_file(self, beam->run.ue);
    const int64_t times[] = {beam->time_ns, beam->slot ? beam->slot->time_ns : 0};

    if (!file)
        return;
    if (file->cannot_open && file->missed_serial != beam->run.serial) {
        file->missed_serial = beam->run.serial;
        self->has_lost_beams = true;
        fail(error, "%s: beams are lost while it cannot be opened", path_of(self, file).text);
    }
    if (file->fd >= 0 && file->serial == beam->run.serial && !file->is_given_up &&
        !add_row(file, beam, self->writes_times ? (const void *)times : beam->weights))
        fail_to_write(self, file, error);
}

static void settle(struct sink *sink, const struct sink_run *run, struct error *error)
{
    struct npy_sink *self = (struct npy_sink *)sink;
    struct user_file *file = find_file(self, run->ue);

    if (file && file->fd >= 0 &&
        (file->held_count > 0 || file->rows_in_header != file->row_count) &&
        !write_rows_and_header(file))
        fail_to_write(self, file, error);
}

static void close_file(struct npy_sink *self, struct user_file *file, struct error *error)
{
    if (!file || file->fd < 0)
        return;
    if (write_rows_and_header(file))
        release(self, file);
    else
        fail_to_write(self, file, error);
}

static void end_run(struct sink *sink, const struct sink_run *run, struct error *error)
{
    struct npy_sink *self = (struct npy_sink *)sink;

    close_file(self, find_file(self, run->ue), error);
}

static void close_sink(struct sink *sink, struct error *error)
{
    struct npy_sink *self = (struct npy_sink *)sink;

    while (self->files) {
        struct user_file *file = *(struct user_file **)self->files;

        tdelete(file, &self->files, compare_ids);
        close_file(self, file, error);
        free(file->held);
        free(file);
    }
    free(self);
}

/* Files appear only with their users; a bad name should not wait that long to show. */
bool sink_check_npy(const char *name, struct error *error)
{
    const struct path_text directory = path_directory(name);
    struct path_text longest;

    if (!path_for_ue(&longest, name, UINT32_MAX))
        return reject(error, "--output: the name is too long");
    if (strstr(directory.text, PATH_UE_MARK))
        return reject(error, "%s: " PATH_UE_MARK " belongs in the file's name, not a folder's",
                      name);
    return record_file_check_folder(name, error);
}

struct sink *sink_open_npy(const char *name, struct error *error)
{
    static const struct sink_methods methods = {.make_room = make_room,
                                                .write = write_beam,
                                                .settle = settle,
                                                .end_run = end_run,
                                                .takes = takes,
                                                .close = close_sink};

    struct npy_sink *self = malloc(sizeof *self);
    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    *self = (struct npy_sink){.sink.methods = &methods,
                              .writes_times = path_has_extension(name, TIME_WORD)};
    snprintf(self->pattern.text, sizeof self->pattern.text, "%.*s",
             (int)(strlen(name) - (self->writes_times ? strlen(TIME_WORD) : 0)), name);
    return &self->sink;
}
