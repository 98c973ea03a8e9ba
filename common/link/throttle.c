/* A queue shows as round trips that stay over their floor and do not fall. The packets then arrive
 * as fast as the uplink lets them, which gives its capacity. The UE goes well under that until
 * the queue has drained, then a little under it, and tries for more: slowly near it, and then ever
 * faster. */
#include "link/throttle.h"

#include <stdlib.h>
#include <string.h>

#define LEAST_QUEUE   (6 * MILLISECOND)
#define LONG_QUEUE    (50 * MILLISECOND)
#define JITTER_MARGIN 8
#define FLOOR_MEMORY  (10 * SECOND)
#define LEAST_SPACING (15 * MILLISECOND) /* of passages, lest a busy host look like a queue */
#define SMOOTHING     16

#define DRAIN_TIME  (120 * MILLISECOND) /* that it aims at */
#define LEAST_SHARE 0.15
#define FIRST_SHARE 0.88         /* of the capacity */
#define REGAIN_TIME (2 * SECOND) /* after which it tries the whole of it again */
#define CALM_TIME   SECOND       /* with nothing held back, after which it lets go */

static double rate_at(const struct throttle *throttle, int64_t now)
{
    const double progress = (double)later(now - throttle->found_at, 0) / REGAIN_TIME - 1;

    if (throttle->queue > 0)
        return throttle->capacity *
               fmax(FIRST_SHARE - (double)throttle->queue / DRAIN_TIME, LEAST_SHARE);
    return throttle->capacity * (1 + (1 - FIRST_SHARE) * progress * progress * progress);
}

static int64_t time_for(double size, double rate)
{
    return (int64_t)fmin(size / rate, LINK_MAX_PERIOD);
}

void throttle_begin_session(struct throttle *throttle)
{
    throttle->passage_count = 0;
}

void throttle_note_sent(struct throttle *throttle, uint32_t counter, size_t size, int64_t now)
{
    throttle->bytes_through[counter % THROTTLE_PACKETS] = throttle->byte_count += (uint32_t)size;
    if (throttle->capacity > 0) /* what a frame's wait has left unused is not lost */
        throttle->free_at = later(throttle->free_at, now - throttle->offer_gap) +
                            time_for((double)size, rate_at(throttle, now));
}

static void note_floor(struct throttle *throttle, int64_t round_trip, int64_t now)
{
    if (now >= throttle->floor_due) {
        throttle->floor = throttle->floor_due ? throttle->recent_floor : round_trip;
        throttle->recent_floor = round_trip;
        throttle->floor_due = now + FLOOR_MEMORY;
    }
    throttle->floor = earlier(throttle->floor, round_trip);
    throttle->recent_floor = earlier(throttle->recent_floor, round_trip);
}

static void add_passage(struct throttle *throttle, struct passage passage)
{
    struct passage *newest = throttle->passages + THROTTLE_SAMPLES - 1;

    if (throttle->passage_count++ > 0 && throttle->queue == 0) {
        throttle->jitter_count += throttle->jitter_count < SMOOTHING;
        throttle->jitter += (later(newest->round_trip - passage.round_trip, 0) - throttle->jitter) /
                            throttle->jitter_count;
    }
    memmove(throttle->passages, throttle->passages + 1, (THROTTLE_SAMPLES - 1) * sizeof *newest);
    *newest = passage;
}

static int64_t margin_of(const struct throttle *throttle)
{
    return LEAST_QUEUE + JITTER_MARGIN * throttle->jitter;
}

/* The floor may be that of a shorter packet, which took less time to send. */
static bool has_waited(const struct throttle *throttle, const struct passage *passage)
{
    return passage->round_trip >
           throttle->floor + margin_of(throttle) +
               (throttle->capacity > 0 ? time_for(passage->size, throttle->capacity) : 0);
}

/* The first of the passages is from before the run, or may be. Round trips that stay level and not
 * far over the floor are those of packets that wait for their grant. */
static bool has_queue(const struct throttle *throttle)
{
    const struct passage *first = throttle->passages;
    const struct passage *last = first + THROTTLE_SAMPLES - 1;
    const int64_t margin = margin_of(throttle);
    bool is_standing = throttle->passage_count >= THROTTLE_SAMPLES;

    for (const struct passage *passage = first + 1; passage <= last; passage++)
        is_standing &= has_waited(throttle, passage) &&
                       passage->round_trip > passage[-1].round_trip - margin / 2 &&
                       passage->ended_at > passage[-1].ended_at;
    return is_standing &&
           last->round_trip > first->round_trip + (throttle->queue > 0 ? margin : 0) &&
           (last->round_trip > first[1].round_trip + margin / 4 ||
            last->round_trip > throttle->floor + LONG_QUEUE);
}

static double rate_between(const struct passage *first, const struct passage *last)
{
    return (double)(last->bytes_through - first->bytes_through) /
           (double)(last->ended_at - first->ended_at);
}

/* What a full queue has dropped seems to have passed. The earlier passages may be from before that.
 */
static void back_off(struct throttle *throttle, int64_t now)
{
    const struct passage *first = throttle->passages;
    const struct passage *last = first + THROTTLE_SAMPLES - 1;
    const double early = rate_between(first + 1, first + 2);
    const double whole = rate_between(first + 1, last);

    throttle->capacity = whole > 2 * early ? early : whole;
    throttle->queue = last->round_trip - throttle->floor;
    throttle->found_at = throttle->free_at = now;
    throttle->passage_count = 0;
}

/* If the round trips neither fall nor rise, it was the path that grew longer. */
static bool has_drained(struct throttle *throttle, const struct passage *passage)
{
    const int64_t round_trip = passage->round_trip;

    if (has_waited(throttle, passage) && throttle->passage_count >= THROTTLE_SAMPLES &&
        llabs(round_trip - throttle->passages->round_trip) < LEAST_QUEUE) {
        throttle->floor = throttle->recent_floor = round_trip;
        throttle->capacity = 0;
    }
    return !has_waited(throttle, passage);
}

bool throttle_note_acked(struct throttle *throttle, uint32_t counter, uint32_t next_counter,
                         int64_t sent_at, int64_t round_trip, int64_t now)
{
    const struct passage passage = {throttle->bytes_through[counter % THROTTLE_PACKETS],
                                    throttle_packet_size(throttle, counter), round_trip,
                                    sent_at + round_trip};
    const struct passage *last = throttle->passages + THROTTLE_SAMPLES - 1;

    if (next_counter - counter >= THROTTLE_PACKETS || sent_at < throttle->found_at ||
        passage.bytes_through == last->bytes_through ||
        (throttle->passage_count > 0 && passage.ended_at < last->ended_at + LEAST_SPACING))
        return false;
    note_floor(throttle, round_trip, now);
    add_passage(throttle, passage);
    throttle->has_verdict |= throttle->passage_count >= THROTTLE_SAMPLES;
    if (has_queue(throttle)) {
        back_off(throttle, now);
    } else if (throttle->queue > 0 && has_drained(throttle, &passage)) {
        throttle->queue = 0;
        throttle->free_at = earlier(throttle->free_at, now);
        return true;
    }
    return false;
}

size_t throttle_room(const struct throttle *throttle, int64_t now)
{
    return throttle->capacity > 0
               ? (size_t)fmin(rate_at(throttle, now) * (double)throttle->offer_gap, UINT32_MAX)
               : SIZE_MAX;
}

bool throttle_admits(struct throttle *throttle, size_t full_size, int64_t now)
{
    const int64_t gap = earlier(now - throttle->offered_at, LINK_MAX_PERIOD);

    if (throttle->offered_at > 0)
        throttle->offer_gap += (gap - throttle->offer_gap) / (throttle->offer_gap ? SMOOTHING : 1);
    throttle->offered_at = now;
    if (throttle->queue > 0 || full_size > throttle_room(throttle, now))
        throttle->held_back_at = now;
    if (now > throttle->held_back_at + CALM_TIME)
        throttle->capacity = 0;
    return throttle->capacity == 0 || now >= throttle->free_at;
}

int64_t throttle_period(const struct throttle *throttle, size_t size, int64_t now)
{
    return size > throttle_room(throttle, now) ? time_for((double)size, rate_at(throttle, now)) : 0;
}
