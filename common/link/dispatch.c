/* Hands out the waiting reports as jobs, in fair order, and sheds those that have grown old. */
#include <stddef.h>

#include "link/station.h"

/* A user's reports count as large from the first of these costs on, and until under the second. */
#define LARGE_COST (500 * MICROSECOND)
#define SMALL_COST (250 * MICROSECOND)

#define GUESSED_COST   150 /* nanoseconds for a weight, until reports have been timed */
#define FIRST_TIMED    4   /* reports */
#define COST_SMOOTHING 8   /* reports */
#define COST_MARGIN    (20 * MICROSECOND)

/* How long a report may wait once a newer one is there, and how long otherwise. */
#define SUPERSEDED_WAIT (25 * MILLISECOND)
#define LONGEST_WAIT    (60 * MILLISECOND)

/* A backlog that takes less work than this is a burst, or follows a stall, and is not shed. */
#define BURST_WORK (50 * MILLISECOND)

#define USER_OF(pointer, member) ((struct user *)((char *)(pointer)-offsetof(struct user, member)))

void dispatch_enter(struct user *user)
{
    const size_t weight_count = shape_weights(shape_of(&user->receiver.run.settings));

    user->turn = (struct turn){.cost = GUESSED_COST * (int64_t)weight_count};
    user->timed_count = 0;
    user->lane = user->turn.cost >= LARGE_COST ? LINK_LARGE : LINK_SMALL;
}

static void set_held(struct link_bs *bs, struct user *user, bool is_held)
{
    if (is_held && !user->is_held)
        TAILQ_INSERT_TAIL(&bs->held, user, among_held);
    if (!is_held && user->is_held)
        TAILQ_REMOVE(&bs->held, user, among_held);
    user->is_held = is_held;
}

static bool must_wait(const struct link_bs *bs, const struct user *user)
{
    return bs->config.is_held && bs->config.is_held(bs->config.context, &user->receiver.run);
}

void dispatch_withdraw(struct link_bs *bs, struct user *user)
{
    set_held(bs, user, false);
    fair_queue_leave(&bs->lanes[user->lane].queue, &user->turn);
}

static bool is_too_old(const struct lane *lane, const struct user *user, int64_t now)
{
    const struct receiver *receiver = &user->receiver;
    const struct pending *next = receiver_next(receiver);
    const bool is_overloaded = lane->rate_limiter.allowance > 0 || lane->busy_work >= BURST_WORK;

    if (!next || !is_overloaded || receiver->run.is_lossless)
        return false;
    if (inbox_last(receiver->workspace->inbox)->receipt.at > next->receipt.at)
        return now - next->receipt.at > SUPERSEDED_WAIT;
    return now - next->receipt.at > LONGEST_WAIT + 2 * user->turn.cost;
}

/* Follows every change to an active user's inbox: puts it in line or takes it out, and answers. */
static void advance(struct link_bs *bs, struct user *user, enum receiver_result result, int64_t now)
{
    struct receiver *receiver = &user->receiver;
    struct lane *lane = &bs->lanes[user->lane];

    result = receiver_worse(result, receiver_skim(receiver, &bs->config, now));
    while (is_too_old(lane, user, now)) {
        result = receiver_worse(result, receiver_shed(receiver, now));
        receiver_skim(receiver, &bs->config, now);
    }
    lane->rate_limiter.epoch.has_shed |= receiver->run.counts.shed > user->counted_shed;
    bs->shed_count += receiver->run.counts.shed - user->counted_shed;
    user->counted_shed = receiver->run.counts.shed;

    set_held(bs, user, must_wait(bs, user));
    if (receiver_next(receiver) && !user->is_held)
        fair_queue_join(&lane->queue, &user->turn);
    else
        fair_queue_leave(&lane->queue, &user->turn);
    if (lane->queue.count == 0 && lane->jobs_out == 0)
        lane->busy_work = 0;
    if (result == RECEIVER_MISMATCH)
        station_announce(bs, user, LINK_EVENT_MISMATCH, &user->address);
    if (user->is_leaving)
        station_see_off(bs, user);
    if ((result == RECEIVER_OK || result == RECEIVER_NO_ROOM) && !user->is_finished)
        ack_soon(bs, user, now);
    else
        ack_now(bs, user, now);
}

static void decode_all(struct link_bs *bs, enum link_lane lane, int64_t now)
{
    for (struct link_job *job; (job = link_bs_take_job(bs, lane, now));) {
        link_job_run(job);
        link_bs_finish_job(bs, job, job->cost, now);
    }
}

/* Toward an early acknowledgement, a packet counts once its report is dealt with. */
void dispatch_report(struct link_bs *bs, struct user *user, const struct buffer *payload,
                     int64_t now)
{
    const enum receiver_result result = receiver_admit(&user->receiver, payload, now);
    struct rate_limiter *rate_limiter = &bs->lanes[user->lane].rate_limiter;

    rate_limiter->epoch.user_count += user->counted_epoch != rate_limiter->due;
    user->counted_epoch = rate_limiter->due;
    user->unacked_count += !receiver_is_busy(&user->receiver);
    advance(bs, user, result, now);
    if (!bs->config.hands_out_jobs)
        decode_all(bs, user->lane, now);
}

void dispatch_review(struct link_bs *bs, struct user *user, int64_t now)
{
    if (user->receiver.missing_since != NEVER || user->is_leaving)
        advance(bs, user, RECEIVER_OK, now);
    if (user->is_ack_owed && now >= user->ack_due)
        ack_now(bs, user, now);
}

bool link_bs_resume(struct link_bs *bs, int64_t now)
{
    bool has_resumed = false;

    for (struct user *user = TAILQ_FIRST(&bs->held), *next; user; user = next) {
        next = TAILQ_NEXT(user, among_held);
        if (!must_wait(bs, user)) {
            advance(bs, user, RECEIVER_OK, now);
            has_resumed = true;
        }
    }
    return has_resumed;
}

struct link_job *link_bs_take_job(struct link_bs *bs, enum link_lane which, int64_t now)
{
    struct lane *lane = &bs->lanes[which];

    for (struct turn *turn; (turn = fair_queue_first(&lane->queue));) {
        struct user *user = USER_OF(turn, turn);
        struct link_job *job =
            is_too_old(lane, user, now) ? NULL : receiver_begin(&user->receiver, &bs->config);

        if (!job) {
            advance(bs, user, RECEIVER_OK, now);
            continue;
        }
        if (turn->served > lane->queue.clock || lane->cost == 0)
            lane->cost = turn->cost;
        fair_queue_serve_first(&lane->queue);
        job->lane = which;
        job->cost = turn->cost;
        lane->jobs_out++;
        lane->cost_out += job->cost;
        return job;
    }
    return NULL;
}

static int64_t believed(const struct turn *turn, int64_t duration)
{
    return earlier(duration, 2 * turn->cost + COST_MARGIN);
}

/* The thread may have been stopped for a while. So the first reports count by the quickest, and
 * later a real rise must show again and again. */
static void time_report(struct user *user, int64_t duration)
{
    struct turn *turn = &user->turn;

    if (user->timed_count < FIRST_TIMED)
        turn->cost = user->timed_count++ == 0 ? duration : earlier(turn->cost, duration);
    else
        turn->cost += (believed(turn, duration) - turn->cost) / COST_SMOOTHING;
}

/* A report that was of no use says nothing of the others' cost, but its time counts. */
static void charge(struct user *user, const struct link_job *job, int64_t duration)
{
    struct turn *turn = &user->turn;

    if (job->result == RECEIVER_OK)
        time_report(user, duration);
    turn->served += believed(turn, duration);

    const enum link_lane lane = turn->cost >= (user->lane == LINK_LARGE ? SMALL_COST : LARGE_COST)
                                    ? LINK_LARGE
                                    : LINK_SMALL;
    if (lane != user->lane)
        turn->served = 0; /* that was on the other lane's clock */
    user->lane = lane;
}

static int64_t read_clock(const struct link_bs *bs)
{
    return bs->config.read_clock ? bs->config.read_clock() : 0;
}

void link_bs_finish_job(struct link_bs *bs, struct link_job *job, int64_t duration, int64_t now)
{
    struct lane *lane = &bs->lanes[job->lane];
    struct user *user = job->receiver ? USER_OF(job->receiver, receiver) : NULL;

    lane->jobs_out--;
    lane->cost_out -= job->cost;
    if (user)
        user->unacked_count += !job->pending->receipt.is_repeat;

    const int64_t began = read_clock(bs);
    const enum receiver_result result = receiver_finish(job, &bs->config);
    if (!user)
        return;
    if (user->timed_count == FIRST_TIMED) /* the first beams may open files */
        duration += read_clock(bs) - began;
    charge(user, job, duration);
    lane->busy_work += believed(&user->turn, duration);
    lane->rate_limiter.epoch.work += believed(&user->turn, duration);
    advance(bs, user, result, now);
}

int64_t dispatch_tick(struct link_bs *bs, int64_t now)
{
    int64_t due = NEVER;

    for (struct lane *lane = bs->lanes; lane < bs->lanes + LINK_LANE_COUNT; lane++)
        due = earlier(due,
                      rate_limiter_tick(&lane->rate_limiter, lane->queue.clock, lane->cost, now));
    return due;
}

struct link_load link_bs_load(const struct link_bs *bs)
{
    struct link_load load = {.shed_count = bs->shed_count};

    for (size_t i = 0; i < LINK_LANE_COUNT; i++) {
        const struct lane *lane = &bs->lanes[i];

        load.is_overloaded |= lane->rate_limiter.allowance > 0;
        load.lanes[i] = (struct link_lane_load){lane->jobs_out, lane->cost_out};
    }
    return load;
}

const struct link_run *link_job_owner(const struct link_job *job)
{
    return job->receiver ? &job->receiver->run : NULL;
}
