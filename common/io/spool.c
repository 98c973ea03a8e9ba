/* The temporary file that a converted trace is read from. */
#include "io/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/path.h"

static bool fail_to_spool(struct error *error)
{
    return fail(error, "cannot keep the converted trace in %s: %s; set TMPDIR to another folder",
                path_temporary_directory(), strerror(errno));
}

FILE *spool_open(struct error *error)
{
    struct path_text path;

    snprintf(path.text, sizeof path.text, "%s/ntcq-XXXXXX", path_temporary_directory());
    int fd = mkostemp(path.text, O_CLOEXEC);
    FILE *spool = fd >= 0 && unlink(path.text) == 0 ? fdopen(fd, "w+b") : NULL;

    if (!spool)
        fail_to_spool(error);
    if (!spool && fd >= 0)
        close(fd);
    return spool;
}

bool spool_write(FILE *spool, const double *numbers, size_t count, struct error *error)
{
    return fwrite(numbers, sizeof *numbers, count, spool) == count || fail_to_spool(error);
}

bool spool_adopt(int fd, FILE *spool, struct error *error)
{
    return (fflush(spool) == 0 && dup3(fileno(spool), fd, O_CLOEXEC) >= 0) || fail_to_spool(error);
}
