/* A pool of threads with one queue. libuv's own pool is one for the whole process, so a short task
 * could wait there behind a long one. */
#include "runtime/workers.h"

#include <string.h>

#include "runtime/clock.h"
#include "runtime/log.h"

static void push(struct task_ring *ring, struct task task)
{
    ring->tasks[(ring->first + ring->count++) % WORKERS_MAX_TASKS] = task;
}

static struct task pop(struct task_ring *ring)
{
    const struct task task = ring->tasks[ring->first];

    ring->first = (ring->first + 1) % WORKERS_MAX_TASKS;
    ring->count--;
    return task;
}

/* The lock is held before and after, but not meanwhile. */
static void run_next(struct workers *workers)
{
    struct task task = pop(&workers->waiting);

    pthread_mutex_unlock(&workers->lock);
    const int64_t began = clock_now();
    workers->run(task.item);
    task.duration = clock_now() - began;
    pthread_mutex_lock(&workers->lock);
    push(&workers->done, task);
}

static void *work(void *context)
{
    struct workers *workers = context;

    pthread_setname_np(pthread_self(), workers->name);
    pthread_mutex_lock(&workers->lock);
    while (!workers->is_closing) {
        if (workers->waiting.count == 0) {
            pthread_cond_wait(&workers->has_task, &workers->lock);
            continue;
        }
        workers->idle_count--;
        run_next(workers);
        workers->idle_count++;

        /* The loop may wake at once, and must not find the lock held. */
        pthread_mutex_unlock(&workers->lock);
        pthread_cond_signal(&workers->has_result);
        uv_async_send(&workers->wake_up);
        pthread_mutex_lock(&workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

bool workers_open(struct workers *workers, struct loop *loop, const char *name, size_t most_threads,
                  void (*run)(void *item), struct error *error)
{
    *workers = (struct workers){
        .name = name,
        .run = run,
        .most_threads = most_threads,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .has_task = PTHREAD_COND_INITIALIZER,
        .has_result = PTHREAD_COND_INITIALIZER,
    };

    const int status = uv_async_init(&loop->uv, &workers->wake_up, NULL);
    return status == 0 || fail(error, "cannot prepare threads: %s", uv_strerror(status));
}

void workers_close(struct workers *workers)
{
    if (workers->thread_count == 0)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->is_closing = true;
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_broadcast(&workers->has_task);
    while (workers->thread_count > 0)
        pthread_join(workers->threads[--workers->thread_count], NULL);
}

static void add_thread(struct workers *workers)
{
    const int fault = pthread_create(&workers->threads[workers->thread_count], NULL, work, workers);

    if (fault == 0) {
        workers->thread_count++;
        workers->idle_count++;
    } else {
        log_warning("cannot start a thread (%s), so the others do its work", strerror(fault));
        workers->most_threads = workers->thread_count;
        workers->is_short_of_threads = true;
    }
}

void workers_put(struct workers *workers, void *item)
{
    pthread_mutex_lock(&workers->lock);
    push(&workers->waiting, (struct task){item});
    if (workers->waiting.count > workers->idle_count &&
        workers->thread_count < workers->most_threads)
        add_thread(workers);
    if (workers->is_short_of_threads && workers->thread_count == 0) {
        run_next(workers);
        uv_async_send(&workers->wake_up);
    }
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->has_task);
}

bool workers_help(struct workers *workers)
{
    pthread_mutex_lock(&workers->lock);
    const bool has_task = workers->waiting.count > 0;
    if (has_task)
        run_next(workers);
    pthread_mutex_unlock(&workers->lock);
    return has_task;
}

bool workers_collect(struct workers *workers, struct task *task, bool waits)
{
    pthread_mutex_lock(&workers->lock);
    while (waits && workers->done.count == 0) {
        if (workers->waiting.count > 0)
            run_next(workers);
        else
            pthread_cond_wait(&workers->has_result, &workers->lock);
    }
    const bool has_result = workers->done.count > 0;
    if (has_result)
        *task = pop(&workers->done);
    pthread_mutex_unlock(&workers->lock);
    return has_result;
}
