/* Writes to a draft beside the target, and renames it at the end. Where the file system allows,
 * the draft has no name until then, so not even a killed process leaves one behind. */
#include "io/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define OPEN_FLAGS (O_WRONLY | O_CLOEXEC)

double disk_room(int fd)
{
    struct stat status;
    struct statvfs disk;

    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode) || fstatvfs(fd, &disk) != 0 ||
        disk.f_blocks == 0)
        return INFINITY;
    return (double)disk.f_bfree * (double)disk.f_frsize;
}

static bool find_file(const char *path, int standard_fd, struct stat *status)
{
    return (strcmp(path, "-") == 0 ? fstat(standard_fd, status) : stat(path, status)) == 0 &&
           S_ISREG(status->st_mode);
}

static bool is_input(const struct stat *output, const char *input)
{
    struct stat status;

    return find_file(input, STDIN_FILENO, &status) && status.st_dev == output->st_dev &&
           status.st_ino == output->st_ino;
}

/* A SigMF recording is two files, and either name stands for both. */
bool output_spares_input(const char *output, const char *input, struct error *error)
{
    struct stat status;

    if (!input || !find_file(output, STDOUT_FILENO, &status))
        return true;
    if ((path_has_extension(input, ".sigmf-meta") || path_has_extension(input, ".sigmf-data"))
            ? !is_input(&status, path_with_ending(input, "meta").text) &&
                  !is_input(&status, path_with_ending(input, "data").text)
            : !is_input(&status, input))
        return true;
    return reject(error, "%s is an input; name another file for the output",
                  strcmp(output, "-") == 0 ? "standard output" : output);
}

/* The mode counts for root too, who could write to any file. */
bool output_may_replace(const char *path, struct error *error)
{
    struct stat status;

    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        (status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH) && access(path, W_OK) == 0))
        return true;
    return reject(error, "%s is read-only; name another file for the output, or remove it", path);
}

/* If the group cannot be kept, its rights must not pass to another. A service's sandbox kills a
 * program that calls fchown(), so that is called only where something is to change. */
void output_inherit_access(int fd, const struct stat *earlier)
{
    struct stat own;
    const bool has_group =
        (fstat(fd, &own) == 0 && own.st_uid == earlier->st_uid && own.st_gid == earlier->st_gid) ||
        fchown(fd, earlier->st_uid, earlier->st_gid) == 0 ||
        fchown(fd, (uid_t)-1, earlier->st_gid) == 0;

    fchmod(fd, earlier->st_mode & (S_IRWXU | S_IRWXO | (has_group ? S_IRWXG : 0)));
}

static int open_draft(struct output_file *file, const char *path)
{
    /* Follow a symbolic link, so as to replace its file and not the link. */
    if (!realpath(path, file->target.text))
        snprintf(file->target.text, sizeof file->target.text, "%s", path);
    snprintf(file->draft, sizeof file->draft, "%s.%ld.part", file->target.text, (long)getpid());

    int fd = access("/proc/self/fd", X_OK) == 0
                 ? open(path_directory(file->target.text).text, OPEN_FLAGS | O_TMPFILE, 0666)
                 : -1;
    if (fd < 0) {
        fd = open(file->draft, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
        file->draft_exists = fd >= 0;
    }

    struct stat earlier;
    if (fd >= 0 && stat(path, &earlier) == 0)
        output_inherit_access(fd, &earlier);
    return fd;
}

bool output_file_open(struct output_file *file, const char *path, struct error *error)
{
    bool is_stdout = strcmp(path, "-") == 0;
    struct stat status;
    int fd;

    *file = (struct output_file){.name = is_stdout ? "standard output" : path};
    if (is_stdout && isatty(STDOUT_FILENO))
        return reject(error, "standard output is a terminal; redirect it, or name a file");
    if (!is_stdout && !output_may_replace(path, error))
        return false;
    if (is_stdout)
        fd = dup(STDOUT_FILENO);
    else if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        fd = open(path, OPEN_FLAGS);
    else
        fd = open_draft(file, path);

    file->stream = fd < 0 ? NULL : fdopen(fd, "wb");
    return file->stream || reject(error, "%s: cannot create it: %s", file->name, strerror(errno));
}

bool output_file_check_room(const struct output_file *file, uint64_t frame_count, size_t frame_size,
                            struct error *error)
{
    const double size = (double)frame_count * (double)frame_size;
    const double room = disk_room(fileno(file->stream));

    return size <= room ||
           fail(error, "%s: %" PRIu64 " frames take %.3g GiB, and %.3g GiB are free", file->name,
                frame_count, size / (1 << 30), room / (1 << 30));
}

static bool fail_to_write(const struct output_file *file, struct error *error)
{
    return fail(error, "%s: cannot write it: %s", file->name, strerror(errno));
}

bool output_file_write(struct output_file *file, const void *bytes, size_t size,
                       struct error *error)
{
    return fwrite(bytes, 1, size, file->stream) == size || fail_to_write(file, error);
}

bool output_file_seek(struct output_file *file, uint64_t offset, struct error *error)
{
    return fseeko(file->stream, (off_t)offset, SEEK_SET) == 0 || fail_to_write(file, error);
}

static bool name_draft(struct output_file *file)
{
    char descriptor[32];

    snprintf(descriptor, sizeof descriptor, "/proc/self/fd/%d", fileno(file->stream));
    if (!file->draft_exists)
        file->draft_exists =
            linkat(AT_FDCWD, descriptor, AT_FDCWD, file->draft, AT_SYMLINK_FOLLOW) == 0;
    return file->draft_exists;
}

bool output_file_commit(struct output_file *file, struct error *error)
{
    if (fflush(file->stream) != 0)
        return fail_to_write(file, error);
    if (!file->target.text[0])
        return true;
    if (fsync(fileno(file->stream)) != 0 || !name_draft(file) ||
        rename(file->draft, file->target.text) != 0)
        return fail_to_write(file, error);
    file->draft_exists = false;
    return true;
}

void output_file_close(struct output_file *file)
{
    if (file->stream)
        fclose(file->stream);
    if (file->draft_exists)
        unlink(file->draft);
    file->stream = NULL;
    file->draft_exists = false;
}
