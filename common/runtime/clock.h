/* The system's clocks. */
#ifndef RUNTIME_CLOCK_H
#define RUNTIME_CLOCK_H

#include <time.h>

#include "base/nanoseconds.h"

/* How far a paced sender catches up when it is late. Beyond this, its schedule slips. */
#define MAX_LAG (100 * MILLISECOND)

static inline int64_t clock_read(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

static inline struct timespec clock_timespec(int64_t time)
{
    return (struct timespec){time / SECOND, time % SECOND};
}

static inline int64_t clock_now(void)
{
    return clock_read(CLOCK_MONOTONIC);
}

/* Since 1970. */
static inline int64_t clock_wall(void)
{
    return clock_read(CLOCK_REALTIME);
}

/* What to add to clock_now() for the wall clock's time. It changes when that clock is set, and
 * when the host sleeps. A reading that the scheduler cut in two is taken again. */
static inline int64_t clock_wall_offset(void)
{
    for (int tries_left = 3;; tries_left--) {
        const int64_t before = clock_now();
        const int64_t wall = clock_wall();
        const int64_t after = clock_now();

        if (after - before < 10 * MICROSECOND || tries_left == 1)
            return wall - before - (after - before) / 2;
    }
}

#endif
