/* Hands a job to the loop with no lock, as a thread of low priority could stall holding it. */
#include "monitor/handover.h"

#include <errno.h>

#include "runtime/clock.h"

#define PATIENCE    (2 * SECOND)
#define REST_FACTOR 20

enum { IDLE, ASKED, TAKEN, DONE, CLOSED };

static bool move(struct handover *handover, int from, int to)
{
    return atomic_compare_exchange_strong(&handover->state, &from, to);
}

static void on_bell(uv_async_t *bell)
{
    struct handover *handover = bell->data;
    const int64_t began = clock_read(CLOCK_THREAD_CPUTIME_ID);

    if (!move(handover, ASKED, TAKEN))
        return;
    handover->job(handover->context);
    handover->rests_until =
        clock_now() + REST_FACTOR * (clock_read(CLOCK_THREAD_CPUTIME_ID) - began);
    atomic_store(&handover->state, DONE); /* ThreadSanitizer does not know sem_clockwait() */
    sem_post(&handover->done);
}

bool handover_open(struct handover *handover, struct loop *loop, struct error *error)
{
    const int status = uv_async_init(&loop->uv, &handover->bell, on_bell);

    handover->bell.data = handover;
    atomic_init(&handover->state, IDLE);
    sem_init(&handover->done, 0, 0);
    return status == 0 || fail(error, "cannot start the event loop: %s", uv_strerror(status));
}

bool handover_ask(struct handover *handover)
{
    const struct timespec rested = clock_timespec(handover->rests_until);

    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &rested, NULL);
    if (!move(handover, IDLE, ASKED))
        return false;
    uv_async_send(&handover->bell);

    const struct timespec deadline = clock_timespec(clock_now() + PATIENCE);
    while (sem_clockwait(&handover->done, CLOCK_MONOTONIC, &deadline) != 0) {
        if (errno == EINTR)
            continue;
        if (move(handover, ASKED, IDLE))
            return false;
        while (sem_wait(&handover->done) != 0) { /* the job has begun, and will end */
        }
        break;
    }
    return move(handover, DONE, IDLE);
}

void handover_close(struct handover *handover)
{
    if (atomic_exchange(&handover->state, CLOSED) == ASKED)
        sem_post(&handover->done);
}
