/* Creates a recording, and sets aside the one before it. */
#include "io/sink/record_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/output_file.h"
#include "runtime/log.h"

/* Returns the descriptor, or -1. */
static int open_locked(const char *path, struct stat *status, struct error *error)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0666);

    if (fd < 0 && errno == ENXIO)
        reject(error, "%s: nothing reads this FIFO; start its reader first", path);
    else if (fd < 0 || fstat(fd, status) != 0)
        reject(error, "%s: cannot create it: %s", path, strerror(errno));
    else if (S_ISREG(status->st_mode) && flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        reject(error,
               "%s: another --output or --record, here or in another program, is writing to it",
               path);
    else
        return fd;

    if (fd >= 0)
        close(fd);
    return -1;
}

/* It follows a symbolic link, so that the link goes on naming the newest recording. */
static bool set_aside(const char *path, unsigned *backup_number, struct error *error)
{
    char real[PATH_MAX];
    char backup[PATH_MAX + 16];

    if (!realpath(path, real))
        return reject(error, "%s: cannot find it: %s", path, strerror(errno));
    do
        snprintf(backup, sizeof backup, "%s.~%u~", real, ++*backup_number);
    while (access(backup, F_OK) == 0);

    if (rename(real, backup) != 0)
        return reject(error, "%s: cannot move the earlier file aside: %s", path, strerror(errno));
    log_info("moved the earlier %s to %s", path, strrchr(backup, '/') + 1);
    return true;
}

int record_file_create(const char *path, unsigned *backup_number, struct error *error)
{
    struct stat earlier;

    signal(SIGXFSZ, SIG_IGN); /* a limit on a file's size fails the write, as a full disk does */
    int fd = output_may_replace(path, error) ? open_locked(path, &earlier, error) : -1;

    if (fd < 0 || !S_ISREG(earlier.st_mode) || earlier.st_size == 0)
        return fd;

    const bool is_clear = set_aside(path, backup_number, error);
    close(fd);
    fd = is_clear ? open_locked(path, &(struct stat){0}, error) : -1;
    if (fd >= 0)
        output_inherit_access(fd, &earlier);
    return fd;
}

bool record_file_write(int fd, const void *bytes, size_t size, off_t offset)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pwrite(fd, (const char *)bytes + done, size - done, offset + (off_t)done);

        if (count < 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

bool record_file_check_folder(const char *path, struct error *error)
{
    const struct path_text folder = path_directory(path);

    return access(folder.text, W_OK | X_OK) == 0 ||
           reject(error, "%s: cannot create files in %s: %s", path, folder.text, strerror(errno));
}

bool record_file_check(const char *path, const char *input, struct error *error)
{
    struct stat status;

    if (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return reject(error, "%s is %s; name a file to record in", path,
                      path[0] == '-' && !path[1] ? "standard output" : "a directory");
    return output_spares_input(path, input, error) && output_may_replace(path, error) &&
           (access(path, W_OK) == 0 || record_file_check_folder(path, error));
}
