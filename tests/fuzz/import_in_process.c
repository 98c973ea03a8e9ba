/* Takes the place of the child process, so that the fuzzer sees the importers' code. */
#include "import/import.h"

bool import_job_run(struct import_job *job, int job_fd, struct error *error)
{
    (void)job_fd, (void)error;
    import_run(job);
    return true;
}
