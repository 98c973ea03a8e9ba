/* Starts ntcq-import, from this program's own folder. */
#include "io/import_job.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns 0, or the cause of a failure. A descriptor that is copied onto itself stays open. */
static int start(const char *program, const struct import_request *request, int job_fd, pid_t *pid)
{
    const int kept[] = {job_fd, request->fd, request->spool_fd};
    posix_spawn_file_actions_t actions;
    char number[16];

    snprintf(number, sizeof number, "%d", job_fd);
    posix_spawn_file_actions_init(&actions);
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++)
        posix_spawn_file_actions_adddup2(&actions, kept[i], kept[i]);

    const int cause = posix_spawn(pid, program, &actions, NULL,
                                  (char *[]){IMPORT_PROGRAM, IMPORT_OPTION, number, NULL}, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* A library may also give up by calling exit(1). */
static bool has_crashed(int status)
{
    const int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;

    return number == SIGSEGV || number == SIGABRT || number == SIGBUS || number == SIGFPE ||
           (WIFEXITED(status) && WEXITSTATUS(status) == 1);
}

bool import_job_run(struct import_job *job, int job_fd, struct error *error)
{
    const struct path_text program = path_beside_program(IMPORT_PROGRAM);
    const char *name = job->request.name.text;
    pid_t pid;
    int status = 0;
    const int cause = start(program.text, &job->request, job_fd, &pid);

    if (cause != 0)
        return fail(error, "%s is read by %s, which cannot be started: %s; install it there too",
                    name, program.text, strerror(cause));
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
    }
    if (job->answer.is_given)
        return true;
    if (has_crashed(status))
        return reject(error, "%s is damaged, so much that its library fails on it", name);
    if (!WIFSIGNALED(status))
        return fail(error, "%s is read by %s, which failed or is of another version", name,
                    program.text);
    if (WTERMSIG(status) == SIGXCPU)
        return reject(error,
                      "%s is over the limit of time for a file of its size; save the channel "
                      "alone, as .npy",
                      name);
    return fail(error, "%s was not read, as " IMPORT_PROGRAM " was stopped: %s", name,
                strsignal(WTERMSIG(status)));
}
