/* The temporary file that a converted trace is read from. */
#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Estimates hardly compress. Even one frame over and over stays under this, and zeros do not. */
#define MAX_GROWTH    256
#define HARMLESS_SIZE (64 << 20)

static bool fail_to_spool(struct error *error)
{
    return fail(error, "cannot keep the converted trace in %s: %s; set TMPDIR to another folder",
                path_temporary_directory(), strerror(errno));
}

FILE *spool_open_named(struct path_text *path, struct error *error)
{
    snprintf(path->text, sizeof path->text, "%s/ntcq-XXXXXX", path_temporary_directory());

    const int fd = mkostemp(path->text, O_CLOEXEC);
    FILE *spool = fd >= 0 ? fdopen(fd, "w+b") : NULL;
    if (!spool)
        fail_to_spool(error);
    if (!spool && fd >= 0) {
        unlink(path->text);
        close(fd);
    }
    return spool;
}

FILE *spool_open(struct error *error)
{
    struct path_text path;
    FILE *spool = spool_open_named(&path, error);

    if (spool)
        unlink(path.text);
    return spool;
}

bool spool_write(FILE *spool, const void *bytes, size_t size, struct error *error)
{
    return fwrite(bytes, 1, size, spool) == size || fail_to_spool(error);
}

bool spool_seek(FILE *spool, uint64_t offset, struct error *error)
{
    return ftello(spool) == (off_t)offset || fseeko(spool, (off_t)offset, SEEK_SET) == 0 ||
           fail_to_spool(error);
}

bool spool_end_at(FILE *spool, uint64_t size, struct error *error)
{
    return (fflush(spool) == 0 && ftruncate(fileno(spool), (off_t)size) == 0) ||
           fail_to_spool(error);
}

bool spool_adopt(int fd, FILE *spool, struct error *error)
{
    return (fflush(spool) == 0 && dup3(fileno(spool), fd, O_CLOEXEC) >= 0) || fail_to_spool(error);
}

bool spool_check_growth(const char *name, uint64_t file_size, double size, struct error *error)
{
    return size <= HARMLESS_SIZE || size <= MAX_GROWTH * (double)file_size ||
           reject(error,
                  "%s declares %.3g GiB, which is over the limit of %d times its own size; if it "
                  "is sound, save the channel alone, whole and without compression",
                  name, size / (1 << 30), MAX_GROWTH);
}
