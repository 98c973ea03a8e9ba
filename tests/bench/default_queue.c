/* For LD_PRELOAD: grants a socket no larger a queue than Linux's default net.core.rmem_max does, so
 * that a benchmark need not change the host's setting. */
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static const int default_limit = 212992;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
int setsockopt(int fd, int level, int name, const void *value, socklen_t size)
{
    if (level == SOL_SOCKET && (name == SO_RCVBUF || name == SO_SNDBUF) &&
        *(const int *)value > default_limit)
        value = &default_limit;
    return (int)syscall(SYS_setsockopt, fd, level, name, value, size);
}
