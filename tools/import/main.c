/* ntcq-import: the process in which the other programs have tables and containers read. A library
 * may crash or run away on a damaged file, and here that harms no daemon. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "import/import.h"

/* The limits grow with the file's size. */
#define LEAST_MEMORY     (512 << 20)
#define MEMORY_PER_BYTE  16
#define LEAST_SECONDS    10
#define BYTES_PER_SECOND (256 << 10)

static const char usage[] =
    "Usage: " IMPORT_PROGRAM " [--help | --version]\n"
    "\n"
    "Reads text, .npz, .mat, HDF5 and SigMF files for ntcq, ntcq-ue and ntcq-bs, which start it\n"
    "themselves. It must be in the same folder as they are, and of the same version.\n";

static void lower_limit(__rlimit_resource_t resource, rlim_t most)
{
    struct rlimit limit;

    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur > most)
        setrlimit(resource, &(struct rlimit){most, limit.rlim_max});
}

static void set_limits(int fd)
{
    struct stat status;
    const rlim_t size = fstat(fd, &status) == 0 ? (rlim_t)status.st_size : 0;

    prctl(PR_SET_PDEATHSIG, SIGKILL);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_CPU, LEAST_SECONDS + size / BYTES_PER_SECOND);
#ifndef NTCQ_SANITIZE /* the sanitizers reserve terabytes */
    lower_limit(RLIMIT_DATA, LEAST_MEMORY + MEMORY_PER_BYTE * size);
#endif
}

/* NULL unless the descriptor is that of a job. */
static struct import_job *map_job(int fd)
{
    struct stat status;

    if (fstat(fd, &status) != 0 || status.st_size != sizeof(struct import_job))
        return NULL;

    struct import_job *job = mmap(NULL, sizeof *job, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return job == MAP_FAILED ? NULL : job;
}

int main(int argc, char **argv)
{
    const char *option = argc > 1 ? argv[1] : "";
    struct import_job *job = argc == 3 && strcmp(option, IMPORT_OPTION) == 0
                                 ? map_job((int)strtol(argv[2], NULL, 10))
                                 : NULL;

    if (job) {
        set_limits(job->request.fd);
        import_run(job);
        _exit(STATUS_DONE); /* the libraries' own clean-up would only keep the parent waiting */
    }
    if (strcmp(option, "--version") == 0)
        return puts(IMPORT_PROGRAM " " NTCQ_VERSION) < 0;
    if (strcmp(option, "--help") == 0)
        return fputs(usage, stdout) < 0;
    fputs(usage, stderr);
    return STATUS_BAD_INPUT;
}
