/* The temporary file that a converted trace is read from. */
#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/sizes.h"

/* Estimates hardly compress. Even one frame over and over stays under this, and zeros do not. */
#define MAX_GROWTH    256
#define HARMLESS_SIZE (64 << 20)

static bool fail_to_spool(struct error *error)
{
    return fail(error, "cannot keep the converted trace in %s: %s; set TMPDIR to another folder",
                path_temporary_directory(), strerror(errno));
}

FILE *spool_open(struct error *error)
{
    struct path_text path;

    snprintf(path.text, sizeof path.text, "%s/ntcq-XXXXXX", path_temporary_directory());

    const int fd = mkostemp(path.text, O_CLOEXEC);
    FILE *spool = fd >= 0 && unlink(path.text) == 0 ? fdopen(fd, "w+b") : NULL;
    if (!spool)
        fail_to_spool(error);
    if (!spool && fd >= 0)
        close(fd);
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

bool spool_copy(FILE *spool, int fd, uint64_t from, uint64_t size, const char *name,
                struct error *error)
{
    uint8_t chunk[65536];

    for (size_t count; size > 0; size -= count, from += count) {
        count = fewer(size, sizeof chunk);
        if (pread(fd, chunk, count, (off_t)from) != (ssize_t)count)
            return fail(error, "%s: cannot read it: %s", name, strerror(errno));
        if (!spool_write(spool, chunk, count, error))
            return false;
    }
    return true;
}

bool spool_flush(FILE *spool, struct error *error)
{
    return fflush(spool) == 0 || fail_to_spool(error);
}

bool spool_check_growth(const char *name, uint64_t file_size, double size, struct error *error)
{
    return size <= HARMLESS_SIZE || size <= MAX_GROWTH * (double)file_size ||
           reject(error,
                  "%s declares %.3g GiB, which is over the limit of %d times its own size; if it "
                  "is sound, save the channel alone, whole and without compression",
                  name, size / (1 << 30), MAX_GROWTH);
}
