/* A libuv event loop that SIGINT and SIGTERM stop, and an alarm finer than libuv's timers. */
#ifndef RUNTIME_LOOP_H
#define RUNTIME_LOOP_H

#include <uv.h>

#include "base/error.h"

/* Runs after each round of events, whatever they were. Returns when it next wants to run. */
typedef int64_t loop_step(void *context, int64_t now);

struct loop {
    uv_loop_t uv;
    uv_signal_t interrupt, terminate, hangup;
    uv_poll_t alarm_poll;
    int alarm_fd;
    int64_t alarm_at;
    bool is_open, is_stopping, was_signalled;
};

/* Also ignores SIGPIPE, unblocks the log, and lifts the limit on open files as far as it goes. */
bool loop_open(struct loop *loop, struct error *error);

/* Has each SIGHUP call `reload`, whose handle has the context as its data. */
bool loop_watch_hangup(struct loop *loop, uv_signal_cb reload, void *context, struct error *error);

void loop_run(struct loop *loop, loop_step *step, void *context);
void loop_stop(struct loop *loop);

/* Closes every handle on the loop; their memory must last until it returns.
 * Safe on a zeroed loop. */
void loop_close(struct loop *loop);

#endif
