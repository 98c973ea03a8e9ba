/* Lets one other thread have a job done on the event loop, which never waits for that thread. */
#ifndef MONITOR_HANDOVER_H
#define MONITOR_HANDOVER_H

#include <semaphore.h>
#include <stdatomic.h>

#include "runtime/loop.h"

struct handover {
    void (*job)(void *context); /* the owner sets these two before it opens the handover */
    void *context;
    uv_async_t bell;
    sem_t done;
    atomic_int state;
    int64_t rests_until; /* so that jobs take a twentieth of the loop's time at most */
};

bool handover_open(struct handover *handover, struct loop *loop, struct error *error);

/* On the other thread: waits for the job. False if the loop is stuck or has stopped. */
bool handover_ask(struct handover *handover);

/* On the loop's thread, before the loop is closed: turns away this and every later job. */
void handover_close(struct handover *handover);

#endif
