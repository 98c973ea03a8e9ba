/* The queue is a pipe, whose writing end does not block. */
#include "runtime/write_queue.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/clock.h"

#define QUEUE_SIZE (1 << 20) /* bytes; the most that Linux gives by default */

struct write_queue {
    int fd;
    int ends[2];
    pthread_t thread;
    char bytes[1 << 16];
};

/* What cannot be written is lost, as there is nowhere to say so. */
static void write_all(int fd, const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t count = write(fd, bytes, size);

        if (count >= 0) {
            bytes += count;
            size -= (size_t)count;
        } else if (errno != EAGAIN || poll(&(struct pollfd){fd, POLLOUT}, 1, -1) < 0) {
            return;
        }
    }
}

static void *pass_on(void *context)
{
    struct write_queue *queue = context;

    for (ssize_t size; (size = read(queue->ends[0], queue->bytes, sizeof queue->bytes)) > 0;)
        write_all(queue->fd, queue->bytes, (size_t)size);
    return NULL;
}

/* Signals are for the program's own thread. */
static bool start_thread(struct write_queue *queue)
{
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);

    const bool is_started = pthread_create(&queue->thread, NULL, pass_on, queue) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return is_started;
}

struct write_queue *write_queue_create(int fd)
{
    struct write_queue *queue = malloc(sizeof *queue);

    if (queue && pipe2(queue->ends, O_CLOEXEC) == 0) {
        queue->fd = fd;
        fcntl(queue->ends[1], F_SETFL, O_NONBLOCK);
        fcntl(queue->ends[1], F_SETPIPE_SZ, QUEUE_SIZE);
        if (start_thread(queue))
            return queue;
        close(queue->ends[0]);
        close(queue->ends[1]);
    }
    free(queue);
    return NULL;
}

bool write_queue_add(struct write_queue *queue, const void *bytes, size_t size)
{
    return write(queue->ends[1], bytes, size) >= 0;
}

void write_queue_finish(struct write_queue *queue)
{
    const struct timespec limit = clock_timespec(clock_wall() + SECOND);

    close(queue->ends[1]);
    pthread_timedjoin_np(queue->thread, NULL, &limit);
}
