/* The project's other programs, run as children that never outlive this process. */
#ifndef TOOLS_CHILD_H
#define TOOLS_CHILD_H

#include <stdio.h>
#include <sys/types.h>

#include "runtime/error.h"

struct child {
    const char *program;
    pid_t pid; /* 0 once it has been waited for */
    FILE *log; /* its standard error, which must stay short enough for a pipe to hold */
    char last_line[1024];
};

/* Looks for argv[0] beside this program, and then on PATH. */
bool child_start(struct child *child, const char *const argv[], struct error *error);

/* Waits for a daemon's first log line, and takes the address in it. */
bool child_await_address(struct child *child, char address[64], struct error *error);

/* Whether it has ended. If it failed, the error quotes its last words. */
bool child_has_ended(struct child *child, struct error *error);

/* Sends SIGTERM if it is still running, and waits. Safe on a zeroed struct. */
void child_stop(struct child *child);

#endif
