/* Threads that run tasks for an event loop, in the order of their coming. A thread is started only
 * when a task finds the others busy. All calls are the loop's to make. */
#ifndef RUNTIME_WORKERS_H
#define RUNTIME_WORKERS_H

#include <pthread.h>

#include "runtime/loop.h"

#define WORKERS_MAX_THREADS 256
#define WORKERS_MAX_TASKS   1024 /* that have been put and not collected */

struct task {
    void *item;
    int64_t duration; /* that it ran for */
};

struct task_ring {
    size_t first, count;
    struct task tasks[WORKERS_MAX_TASKS];
};

struct workers {
    const char *name;
    void (*run)(void *item);
    uv_async_t wake_up;
    size_t most_threads, thread_count;
    bool is_short_of_threads; /* one could not be started */
    pthread_t threads[WORKERS_MAX_THREADS];

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t has_task, has_result;
    struct task_ring waiting, done;
    size_t idle_count;
    bool is_closing;
};

/* `name` is the threads', of up to 15 bytes. The struct must then stay where it is until the loop
 * is closed. With no threads, tasks run only in workers_help(). */
bool workers_open(struct workers *workers, struct loop *loop, const char *name, size_t most_threads,
                  void (*run)(void *item), struct error *error);

/* Every task must have been collected. Safe on a zeroed struct. */
void workers_close(struct workers *workers);

/* The loop takes a step when the task is done. If not even one thread can be started, it runs
 * here. */
void workers_put(struct workers *workers, void *item);

/* Runs the next task that waits on the caller's own thread. False if there is none. */
bool workers_help(struct workers *workers);

/* Takes a task that is done, if there is one. One that `waits` must have a task out. */
bool workers_collect(struct workers *workers, struct task *task, bool waits);

#endif
