/* Hands a job to the loop with no lock, as a thread of low priority could stall holding it. */
#include "monitor/loop_call.h"

#include <errno.h>

#include "runtime/clock.h"

#define PATIENCE    (2 * SECOND)
#define REST_FACTOR 20

enum { IDLE, ASKED, TAKEN, DONE, CLOSED };

static bool move(struct loop_call *call, int from, int to)
{
    return atomic_compare_exchange_strong(&call->state, &from, to);
}

static void on_bell(uv_async_t *bell)
{
    struct loop_call *call = bell->data;
    const int64_t began = clock_read(CLOCK_THREAD_CPUTIME_ID);

    if (!move(call, ASKED, TAKEN))
        return;
    call->job(call->context);
    call->rests_until = clock_now() + REST_FACTOR * (clock_read(CLOCK_THREAD_CPUTIME_ID) - began);
    atomic_store(&call->state, DONE); /* ThreadSanitizer does not know sem_clockwait() */
    sem_post(&call->done);
}

bool loop_call_open(struct loop_call *call, struct loop *loop, struct error *error)
{
    const int status = uv_async_init(&loop->uv, &call->bell, on_bell);

    call->bell.data = call;
    atomic_init(&call->state, IDLE);
    sem_init(&call->done, 0, 0);
    return status == 0 || fail(error, "cannot start the event loop: %s", uv_strerror(status));
}

bool loop_call_ask(struct loop_call *call)
{
    const struct timespec rested = clock_timespec(call->rests_until);

    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &rested, NULL);
    if (!move(call, IDLE, ASKED))
        return false;
    uv_async_send(&call->bell);

    const struct timespec deadline = clock_timespec(clock_now() + PATIENCE);
    while (sem_clockwait(&call->done, CLOCK_MONOTONIC, &deadline) != 0) {
        if (errno == EINTR)
            continue;
        if (move(call, ASKED, IDLE))
            return false;
        while (sem_wait(&call->done) != 0) { /* the job has begun, and will end */
        }
        break;
    }
    return move(call, DONE, IDLE);
}

void loop_call_close(struct loop_call *call)
{
    if (atomic_exchange(&call->state, CLOSED) == ASKED)
        sem_post(&call->done);
}
