/* Runs the link's jobs. Only link_job_run() leaves the loop's thread. */
#include "decoding.h"

#include "base/sizes.h"
#include "runtime/clock.h"

/* The loop decodes reports as they arrive, which is soonest, while that takes under half its time.
 * It may run ahead of that by a burst. */
#define BURST (20 * MILLISECOND)

/* A report that takes under this is not counted, since to queue it would cost the loop as much. */
#define HANDOVER (10 * MICROSECOND)

/* Otherwise it decodes for so long, and then reads again. */
#define SLICE (200 * MICROSECOND)

/* The work that each thread is given in advance, to last it while the loop is busy. */
#define ADVANCE (1500 * MICROSECOND)

static void run_job(void *job)
{
    link_job_run(job);
}

bool decoding_open(struct decoding *decoding, struct link_bs *link, unsigned thread_count,
                   struct loop *loop, struct error *error)
{
    const size_t wanted = thread_count ? thread_count : uv_available_parallelism();
    const size_t count = fewer(wanted, WORKERS_MAX_THREADS);

    decoding->link = link;
    decoding->thread_count = count;
    return workers_open(&decoding->workers[LINK_SMALL], loop, "ntcq-small", count - 1, run_job,
                        error) &&
           workers_open(&decoding->workers[LINK_LARGE], loop, "ntcq-large", count, run_job, error);
}

static struct link_lane_load load_of(const struct decoding *decoding, enum link_lane lane)
{
    return link_bs_load(decoding->link).lanes[lane];
}

static void note_work(struct decoding *decoding, int64_t began, int64_t now)
{
    decoding->rested_at =
        earlier(later(decoding->rested_at, began) + 2 * (now - began), now + 2 * BURST);
}

void decoding_take_arrival(struct decoding *decoding, int64_t now)
{
    struct link_job *job;

    while (decoding->rested_at < now + BURST &&
           (job = link_bs_take_job(decoding->link, LINK_SMALL, now))) {
        const int64_t began = now;

        link_job_run(job);
        now = clock_now();
        link_bs_finish_job(decoding->link, job, now - began, now);
        now = clock_now();
        if (now - began > HANDOVER)
            note_work(decoding, began, now);
    }
}

static bool wants_job(const struct decoding *decoding, enum link_lane lane)
{
    const struct link_lane_load load = load_of(decoding, lane);

    return load.jobs_out < decoding->thread_count ||
           (load.jobs_out < WORKERS_MAX_TASKS &&
            load.cost_out < (int64_t)decoding->thread_count * ADVANCE);
}

static void collect(struct decoding *decoding, enum link_lane lane, int64_t now)
{
    struct task task;

    while (load_of(decoding, lane).jobs_out > 0 &&
           workers_collect(&decoding->workers[lane], &task, false))
        link_bs_finish_job(decoding->link, task.item, task.duration, now);
}

static void hand_out(struct decoding *decoding, enum link_lane lane, int64_t now)
{
    struct link_job *job;

    while (wants_job(decoding, lane) && (job = link_bs_take_job(decoding->link, lane, now)))
        workers_put(&decoding->workers[lane], job);
}

/* A finished job may move its user to the other lane, so all are collected first. */
static void exchange_jobs(struct decoding *decoding, int64_t now)
{
    for (enum link_lane lane = 0; lane < LINK_LANE_COUNT; lane++)
        collect(decoding, lane, now);
    for (enum link_lane lane = 0; lane < LINK_LANE_COUNT; lane++)
        hand_out(decoding, lane, now);
}

bool decoding_step(struct decoding *decoding, int64_t *now)
{
    const int64_t slice_ends = *now + SLICE;

    exchange_jobs(decoding, *now);
    while (*now < slice_ends) {
        const int64_t began = *now;

        if (load_of(decoding, LINK_SMALL).jobs_out == 0 ||
            !workers_help(&decoding->workers[LINK_SMALL]))
            return false;
        exchange_jobs(decoding, clock_now());
        *now = clock_now();
        note_work(decoding, began, *now);
    }
    return true;
}

void decoding_finish(struct decoding *decoding)
{
    struct task task;

    for (enum link_lane lane = 0; lane < LINK_LANE_COUNT; lane++)
        while (load_of(decoding, lane).jobs_out > 0 &&
               workers_collect(&decoding->workers[lane], &task, true))
            link_bs_finish_job(decoding->link, task.item, task.duration, clock_now());
}

void decoding_close(struct decoding *decoding)
{
    for (enum link_lane lane = 0; lane < LINK_LANE_COUNT; lane++)
        workers_close(&decoding->workers[lane]);
}

size_t decoding_thread_count(const struct decoding *decoding)
{
    return 1 + decoding->workers[LINK_SMALL].thread_count +
           decoding->workers[LINK_LARGE].thread_count;
}
