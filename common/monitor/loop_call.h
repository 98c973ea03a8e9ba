/* Lets one other thread have a job done on the event loop, which never waits for that thread. */
#ifndef MONITOR_LOOP_CALL_H
#define MONITOR_LOOP_CALL_H

#include <semaphore.h>
#include <stdatomic.h>

#include "runtime/loop.h"

struct loop_call {
    void (*job)(void *context); /* the owner sets these two before it opens the call */
    void *context;
    uv_async_t bell;
    sem_t done;
    atomic_int state;
    int64_t rests_until; /* so that jobs take a twentieth of the loop's time at most */
};

bool loop_call_open(struct loop_call *call, struct loop *loop, struct error *error);

/* On the other thread: waits for the job. False if the loop is stuck or has stopped. */
bool loop_call_ask(struct loop_call *call);

/* On the loop's thread, before the loop is closed: turns away this and every later job. */
void loop_call_close(struct loop_call *call);

#endif
