/* The child works on a copy of the extraction, in memory that it shares with its parent. */
#include "io/source/container/apart.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

struct shared {
    struct extraction extraction;
    struct catalog catalog;
    struct error error;
    bool has_ended;
};

static bool take_over(struct extraction *extraction, const struct shared *shared)
{
    if (!shared->has_ended)
        return reject(extraction->error, "%s is damaged, so much that its library fails on it",
                      extraction->name);
    *extraction->catalog = shared->catalog;
    extraction->choice = shared->extraction.choice;
    extraction->array = shared->extraction.array;
    for (size_t i = 0; i < 2 && extraction->choice.parts[i]; i++)
        extraction->choice.parts[i] = extraction->catalog->variables +
                                      (extraction->choice.parts[i] - shared->catalog.variables);
    if (shared->error.status != STATUS_DONE)
        *extraction->error = shared->error;
    return shared->error.status == STATUS_DONE;
}

bool extract_apart(struct extraction *extraction, container_reader *extract)
{
    struct shared *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (shared == MAP_FAILED)
        return fail(extraction->error, "out of memory");
    shared->extraction = *extraction;
    shared->extraction.catalog = &shared->catalog;
    shared->extraction.error = &shared->error;

    const pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
        extract(&shared->extraction);
        shared->has_ended = true;
        _exit(0);
    }
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }

    const bool is_read = child > 0
                             ? take_over(extraction, shared)
                             : fail(extraction->error, "%s: cannot start a process to read it: %s",
                                    extraction->name, strerror(errno));
    munmap(shared, sizeof *shared);
    return is_read;
}
