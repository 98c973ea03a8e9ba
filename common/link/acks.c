/* The base station's acknowledgements: what they say, and when they go. */
#include "link/round_trip.h"
#include "link/station.h"

#define ACK_BATCH 16 /* packets */

static void send_ack(struct link_bs *bs, struct session *session, wire_ack *ack,
                     const struct link_address *to)
{
    struct buffer payload;
    struct buffer datagram;

    ack->counter = session->newest_counter;
    message_pack(&ack->base, &payload);
    if (session_seal(session, PACKET_ACK, &payload, &datagram))
        bs->config.send(bs->config.context, datagram.bytes, datagram.size, to);
}

void ack_cancel(struct link_bs *bs, struct user *user)
{
    if (user->is_ack_owed)
        TAILQ_REMOVE(&bs->by_ack_due, user, by_ack_due);
    user->is_ack_owed = user->has_asked = false;
    user->unacked_count = 0;
}

static void owe_ack(struct link_bs *bs, struct user *user, int64_t now)
{
    if (user->is_ack_owed)
        return;
    user->is_ack_owed = true;
    user->ack_due = now + ACK_DELAY;
    TAILQ_INSERT_TAIL(&bs->by_ack_due, user, by_ack_due);
}

void ack_now(struct link_bs *bs, struct user *user, int64_t now)
{
    struct receiver *receiver = &user->receiver;
    struct link_run *run = &receiver->run;
    const int64_t age =
        bs->config.find_age_of_use ? bs->config.find_age_of_use(bs->config.context, run) : NEVER;
    wire_ack ack = NTCQ__WIRE__ACK__INIT;

    run->period = run->is_lossless
                      ? 0
                      : rate_limiter_period(&bs->lanes[user->lane].rate_limiter, user->turn.cost);
    ack.delay_us = (uint32_t)earlier((now - user->newest_at) / MICROSECOND, UINT32_MAX);
    ack.has_time_us = true;
    ack.time_us = (uint32_t)(now / MICROSECOND);
    ack.has_latest = receiver->next_frame > 0;
    ack.latest = receiver->next_frame - 1;
    ack.has_gap = ack.gap = receiver_calls_for_repair(receiver);
    ack.has_fresh = ack.fresh = receiver->needs_fresh;
    ack.has_closed = ack.closed = user->is_finished;
    ack.period_us = (uint32_t)(run->period / MICROSECOND);
    ack.has_period_us = ack.period_us > 0;
    ack.has_used_at_us = age != NEVER;
    ack.used_at_us = (uint32_t)earlier(later(age, 0) / MICROSECOND, UINT32_MAX);
    ack_cancel(bs, user);
    if (bs->config.on_acknowledge)
        bs->config.on_acknowledge(bs->config.context, run);
    send_ack(bs, &user->session, &ack, &user->address);

    if (run->is_active && (user->is_leaving || receiver->missing_since != NEVER))
        owe_ack(bs, user, now); /* to look again, even if no packet comes */
}

void ack_soon(struct link_bs *bs, struct user *user, int64_t now)
{
    if (user->unacked_count >= ACK_BATCH || (user->has_asked && !receiver_is_busy(&user->receiver)))
        ack_now(bs, user, now);
    else
        owe_ack(bs, user, now);
}

void ack_replaced(struct link_bs *bs, struct session *session, const struct link_address *to)
{
    wire_ack ack = NTCQ__WIRE__ACK__INIT;

    ack.has_replaced = ack.replaced = true;
    send_ack(bs, session, &ack, to);
}
