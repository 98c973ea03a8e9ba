/* For LD_PRELOAD: adds to the wall clock as many seconds as the file `clock-step` has bytes, less
 * 1,000. */
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define NO_STEP 1000

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
int clock_gettime(clockid_t clock, struct timespec *time)
{
    const int result = (int)syscall(SYS_clock_gettime, clock, time);
    struct stat status;

    if (result == 0 && clock == CLOCK_REALTIME && stat("clock-step", &status) == 0)
        time->tv_sec += status.st_size - NO_STEP;
    return result;
}
