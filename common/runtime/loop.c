/* Runs the event loop. */
#include "runtime/loop.h"

#include <sys/resource.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "runtime/clock.h"
#include "runtime/log.h"

static void on_signal(uv_signal_t *handle, int number)
{
    struct loop *loop = handle->data;

    (void)number;
    loop->was_signalled = true;
    loop_stop(loop);
}

static void on_alarm(uv_poll_t *handle, int status, int events)
{
    struct loop *loop = handle->data;
    uint64_t expiries;

    (void)status, (void)events;
    if (read(loop->alarm_fd, &expiries, sizeof expiries) > 0)
        loop->alarm_at = NEVER;
}

/* An alarm that is too early costs one idle step, which is less than moving it for every packet. */
static void wake_by(struct loop *loop, int64_t deadline)
{
    if (deadline >= loop->alarm_at)
        return;

    struct itimerspec when = {.it_value = clock_timespec(deadline)};
    timerfd_settime(loop->alarm_fd, TFD_TIMER_ABSTIME, &when, NULL);
    loop->alarm_at = deadline;
}

static int watch_signal(struct loop *loop, uv_signal_t *handle, int number, uv_signal_cb act,
                        void *context)
{
    int status = uv_signal_init(&loop->uv, handle);

    handle->data = context;
    return status ? status : uv_signal_start(handle, act, number);
}

static int watch_alarm(struct loop *loop)
{
    loop->alarm_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (loop->alarm_fd < 0)
        return uv_translate_sys_error(errno);

    int status = uv_poll_init(&loop->uv, &loop->alarm_poll, loop->alarm_fd);
    loop->alarm_poll.data = loop;
    return status ? status : uv_poll_start(&loop->alarm_poll, UV_READABLE, on_alarm);
}

bool loop_open(struct loop *loop, struct error *error)
{
    struct rlimit files;

    signal(SIGPIPE, SIG_IGN);
    log_unblock();
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }

    *loop = (struct loop){.alarm_fd = -1, .alarm_at = NEVER};
    int status = uv_loop_init(&loop->uv);
    loop->is_open = status == 0;
    if (status == 0)
        status = watch_signal(loop, &loop->interrupt, SIGINT, on_signal, loop);
    if (status == 0)
        status = watch_signal(loop, &loop->terminate, SIGTERM, on_signal, loop);
    if (status == 0)
        status = watch_alarm(loop);
    return status == 0 || fail(error, "cannot start the event loop: %s", uv_strerror(status));
}

bool loop_watch_hangup(struct loop *loop, uv_signal_cb reload, void *context, struct error *error)
{
    const int status = watch_signal(loop, &loop->hangup, SIGHUP, reload, context);

    return status == 0 || fail(error, "cannot watch for SIGHUP: %s", uv_strerror(status));
}

void loop_run(struct loop *loop, loop_step *step, void *context)
{
    while (!loop->is_stopping) {
        int64_t now = clock_now();
        int64_t deadline = step(context, now);

        if (loop->is_stopping)
            break;
        if (deadline > now)
            wake_by(loop, deadline);
        uv_run(&loop->uv, deadline > now ? UV_RUN_ONCE : UV_RUN_NOWAIT);
    }
}

void loop_stop(struct loop *loop)
{
    loop->is_stopping = true;
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void loop_close(struct loop *loop)
{
    if (!loop->is_open)
        return;
    uv_walk(&loop->uv, close_handle, NULL);
    uv_run(&loop->uv, UV_RUN_DEFAULT);
    uv_loop_close(&loop->uv);
    if (loop->alarm_fd >= 0)
        close(loop->alarm_fd);
    loop->is_open = false;
}
