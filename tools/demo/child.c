/* Starts, watches and stops child processes. */
#include "child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/path.h"

static _Noreturn void become(const char *const argv[], int input_fd, int log_fd)
{
    sigset_t none;

    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    setpgid(0, 0); /* Ctrl-C is for the parent, which stops its children in order */
    dup2(input_fd, STDIN_FILENO);
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
    dup2(log_fd, STDERR_FILENO);
    execv(path_beside_program(argv[0]).text, (char *const *)argv);
    execvp(argv[0], (char *const *)argv);
    fprintf(stderr, "it is neither beside ntcq nor on PATH: %s\n", strerror(errno));
    _exit(STATUS_FAILED);
}

bool child_start(struct child *child, const char *const argv[], struct error *error)
{
    int ends[2];
    int input[2];

    *child = (struct child){.program = argv[0]};
    if (pipe2(ends, O_CLOEXEC) != 0 || pipe2(input, O_CLOEXEC) != 0)
        return fail(error, "cannot start %s: %s", argv[0], strerror(errno));

    child->log = fdopen(ends[0], "r");
    child->input = input[1];
    if (child->log)
        setbuf(child->log, NULL); /* so that poll() tells whether a line waits */
    pid_t pid = child->log ? fork() : -1;
    if (pid == 0)
        become(argv, input[0], ends[1]);
    if (pid < 0)
        fail(error, "cannot start %s: %s", argv[0], strerror(errno));
    else
        child->pid = pid;
    close(ends[1]);
    close(input[0]);
    return pid > 0;
}

static bool read_line(struct child *child)
{
    if (!fgets(child->last_line, sizeof child->last_line, child->log))
        return false;
    child->last_line[strcspn(child->last_line, "\n")] = '\0';
    return true;
}

bool child_await(struct child *child, const char *words, char next_word[CHILD_WORD_SIZE],
                 struct error *error)
{
    while (read_line(child)) {
        const char *message = child->last_line + strcspn(child->last_line, " ");

        if (*message++ && strncmp(message, words, strlen(words)) == 0 &&
            sscanf(message + strlen(words), "%95s", next_word) == 1)
            return true;
    }
    return fail(error, "%s did not start: %s", child->program, child->last_line);
}

bool child_has_ended(struct child *child, struct error *error)
{
    int status;

    while (poll(&(struct pollfd){fileno(child->log), POLLIN}, 1, 0) > 0 && read_line(child)) {
    }
    if (child->pid == 0 || waitpid(child->pid, &status, WNOHANG) != child->pid)
        return child->pid == 0;
    child->pid = 0;
    while (read_line(child)) {
    }
    if (status != 0)
        fail(error, "%s failed: %s", child->program, child->last_line);
    return true;
}

void child_stop(struct child *child)
{
    if (child->pid > 0) {
        kill(child->pid, SIGTERM);
        waitpid(child->pid, NULL, 0);
    }
    if (child->log) {
        fclose(child->log);
        close(child->input);
    }
    *child = (struct child){0};
}
