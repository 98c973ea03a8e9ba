/* The project's other programs, run as children that never outlive this process. */
#ifndef TOOLS_DEMO_CHILD_H
#define TOOLS_DEMO_CHILD_H

#include <stdio.h>
#include <sys/types.h>

#include "base/error.h"

#define CHILD_WORD_SIZE 96

struct child {
    const char *program;
    pid_t pid; /* 0 once it has been waited for */
    FILE *log; /* its standard error, which child_has_ended() keeps from filling up */
    int input; /* a pipe to its standard input; its standard output is thrown away */
    char last_line[1024];
};

/* Looks for argv[0] beside this program, and then on PATH. */
bool child_start(struct child *child, const char *const argv[], struct error *error);

/* Waits for a log line that begins with these words, and takes the word after them. */
bool child_await(struct child *child, const char *words, char next_word[CHILD_WORD_SIZE],
                 struct error *error);

/* Whether it has ended. If it failed, the error quotes its last words. */
bool child_has_ended(struct child *child, struct error *error);

/* Sends SIGTERM if it is still running, and waits. Safe on a zeroed struct. */
void child_stop(struct child *child);

#endif
