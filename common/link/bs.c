/* The base station's sessions: their packets and their life cycle. */
#include "link/bs.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "base/prefetch.h"
#include "link/station.h"

void station_announce(const struct link_bs *bs, const struct user *user, enum link_event_type type,
                      const struct link_address *address)
{
    struct link_event event = {
        .type = type,
        .ue = user->key.id,
        .run = &user->receiver.run,
        .address = address,
    };

    bs->config.on_event(bs->config.context, &event);
}

static void end_run(struct link_bs *bs, struct user *user, enum link_event_type why)
{
    if (user->receiver.run.is_active)
        station_announce(bs, user, why, &user->address);
    user->receiver.run.is_active = user->is_leaving = false;
    dispatch_withdraw(bs, user);
    receiver_sleep(&user->receiver);
}

static void close_session(struct link_bs *bs, struct user *user)
{
    if (user->session.is_open)
        TAILQ_REMOVE(&bs->by_silence, user, by_silence);
    ack_cancel(bs, user);
    session_wipe(&user->session);
}

static void begin_run(struct link_bs *bs, struct user *user)
{
    if (user->receiver.run.is_active)
        user->displaced = user->session;
    user->has_conflict = false;
    end_run(bs, user, LINK_EVENT_REPLACED);
    if (user->receiver.run.serial != 0 && user->run_id != user->offer.run_id) {
        user->has_superseded = true;
        user->superseded_run_id = user->run_id;
    }
    user->run_id = user->offer.run_id;
    user->is_finished = false;
    user->counted_shed = 0;
    user->receiver = (struct receiver){
        .run = {.ue = user->key.id,
                .serial = ++bs->run_count,
                .settings = user->offer.settings,
                .wall_offset = NEVER,
                .ahead = NAN,
                .is_lossless = user->offer.is_lossless},
    };
}

/* A packet has authenticated in the offered session, so the hello was no replay. */
static bool take_up_offer(struct link_bs *bs, struct user *user, const struct link_address *from)
{
    if (!admission_continues_run(user))
        begin_run(bs, user);
    close_session(bs, user);

    if (!user->receiver.run.is_active) {
        if (!receiver_wake(&user->receiver))
            return false;
        dispatch_enter(user);
        user->receiver.run.is_active = true;
        user->address = *from;
        station_announce(bs, user, LINK_EVENT_STARTED, from);
    }
    user->session = user->offer.session;
    memcpy(user->session_ephemeral, user->offer.ephemeral, NOISE_KEY_SIZE);
    session_wipe(&user->offer.session);
    TAILQ_INSERT_TAIL(&bs->by_silence, user, by_silence);
    return true;
}

static void dismiss_displaced(struct link_bs *bs, struct user *user,
                              const struct link_address *from)
{
    ack_replaced(bs, &user->displaced, from);
    if (!user->has_conflict)
        station_announce(bs, user, LINK_EVENT_CONFLICT, from);
    user->has_conflict = true;
}

/* Only the newest packet may move the address, or a delayed one would move it back. */
static void note_packet(struct link_bs *bs, struct user *user, bool is_newest,
                        const struct link_address *from, int64_t now)
{
    user->heard_at = now;
    TAILQ_REMOVE(&bs->by_silence, user, by_silence);
    TAILQ_INSERT_TAIL(&bs->by_silence, user, by_silence);
    if (!is_newest)
        return;

    user->newest_at = now;
    if (memcmp(&user->address, from, sizeof *from) != 0) {
        user->address = *from;
        station_announce(bs, user, LINK_EVENT_MOVED, from);
    }
}

/* A status that was overtaken has nothing to add, and one that makes no sense is not believed. */
static void take_share(struct link_share *share, const wire_status *status)
{
    if (status->scored_frames > share->frame_count && status->scored_frames <= FRAME_LIMIT &&
        status->has_share_sum && status->share_sum >= 0 &&
        status->share_sum <= (double)status->scored_frames && status->has_recent_share &&
        status->recent_share >= 0 && status->recent_share <= 1)
        *share =
            (struct link_share){status->scored_frames, status->share_sum, status->recent_share};
}

void station_see_off(struct link_bs *bs, struct user *user)
{
    struct link_run *run = &user->receiver.run;

    if (user->final_frame_count > run->frame_count)
        run->frame_count = user->final_frame_count;
    if (receiver_is_busy(&user->receiver) ||
        (run->frame_count > 0 && bs->config.make_room &&
         !bs->config.make_room(bs->config.context, run, run->frame_count, true)))
        return;
    end_run(bs, user, LINK_EVENT_FINISHED);
    user->is_finished = true; /* the session stays, to answer the goodbye if it comes again */
}

static void take_status(struct link_bs *bs, struct user *user, const struct buffer *payload,
                        int64_t now)
{
    struct link_run *run = &user->receiver.run;
    struct arena arena;
    const wire_status *status =
        message_unpack(&ntcq__wire__status__descriptor, payload->bytes, payload->size, &arena);

    if (!status)
        return;
    if (status->has_round_trip_us)
        run->round_trip = status->round_trip_us * MICROSECOND;
    if (status->has_time_us && status->time_us < NEVER / 2 / MICROSECOND)
        run->wall_offset = (int64_t)status->time_us * MICROSECOND - now;
    take_share(&run->share, status);
    if (!status->has_frame_count)
        return;
    if (status->frame_count > run->frame_count && status->frame_count <= FRAME_LIMIT)
        run->frame_count = status->frame_count;
    user->is_leaving = true;
    user->final_frame_count = run->frame_count;
    station_see_off(bs, user);
}

static void take_payload(struct link_bs *bs, struct user *user, enum packet_type type,
                         const struct buffer *payload, int64_t now)
{
    struct link_run *run = &user->receiver.run;

    run->counts.packets++;
    run->counts.bytes += DATA_OVERHEAD + payload->size;
    if (run->is_active && type == PACKET_REPORT) {
        dispatch_report(bs, user, payload, now);
        return;
    }
    if (run->is_active)
        take_status(bs, user, payload, now);
    user->has_asked = true;
    ack_soon(bs, user, now);
}

static enum link_verdict receive_data(struct link_bs *bs, const struct packet_header *header,
                                      const uint8_t *bytes, size_t size,
                                      const struct link_address *from, int64_t now)
{
    struct user *user;
    struct session *session = user_table_find_session(&bs->user_table, header->session, &user);
    struct buffer payload;

    if (!session)
        return LINK_UNKNOWN_SESSION;
    prefetch(&user->run_id, sizeof *user - offsetof(struct user, run_id));
    prefetch(user->receiver.workspace, sizeof *user->receiver.workspace);

    const uint32_t expected = session->seen ? session->newest_counter + 1 : 0;
    enum session_verdict verdict = session_open(session, header, bytes, size, &payload);
    if (verdict == SESSION_FORGED)
        return LINK_FORGED;
    if (verdict == SESSION_REPLAYED)
        return LINK_REPLAYED;

    if (session == &user->displaced) {
        dismiss_displaced(bs, user, from);
        return LINK_ACCEPTED;
    }
    if (session == &user->offer.session && !take_up_offer(bs, user, from))
        return LINK_OVERLOADED;
    if (verdict == SESSION_NEWEST)
        user->receiver.run.counts.lost_packets += header->counter - expected;
    else
        user->receiver.run.counts.late_packets++;
    note_packet(bs, user, verdict == SESSION_NEWEST, from, now);
    take_payload(bs, user, header->type, &payload, now);
    return LINK_ACCEPTED;
}

enum link_verdict link_bs_receive(struct link_bs *bs, const uint8_t *bytes, size_t size,
                                  const struct link_address *from, int64_t now)
{
    struct packet_header header;

    if (!packet_read_header(bytes, size, &header))
        return LINK_MALFORMED;
    if (header.type == PACKET_REPORT || header.type == PACKET_STATUS)
        return receive_data(bs, &header, bytes, size, from, now);
    if (header.type != PACKET_HELLO)
        return LINK_MALFORMED;

    struct user *user = user_table_find_id(&bs->user_table, header.id);
    if (!user)
        return LINK_UNKNOWN_ID;
    return admission_greet(&bs->admission, user, &header, bytes, size, from, now);
}

bool link_bs_shed(struct link_bs *bs, const uint8_t *bytes, size_t size)
{
    struct packet_header header;
    struct user *user;

    if (!packet_read_header(bytes, size, &header) || header.type != PACKET_REPORT)
        return false;

    const struct session *session = user_table_find_session(&bs->user_table, header.session, &user);
    if (!session || session != &user->session || user->receiver.run.is_lossless ||
        user->lane == LINK_LARGE) /* whose reading is a small part of its time */
        return false;
    bs->lanes[LINK_SMALL].rate_limiter.epoch.has_shed = true;
    return true;
}

int64_t link_bs_tick(struct link_bs *bs, int64_t now)
{
    struct user *user;

    while ((user = TAILQ_FIRST(&bs->by_silence)) && now >= user->heard_at + bs->config.expiry) {
        end_run(bs, user, LINK_EVENT_EXPIRED);
        close_session(bs, user);
    }
    const int64_t due =
        earlier(dispatch_tick(bs, now), user ? user->heard_at + bs->config.expiry : NEVER);

    while ((user = TAILQ_FIRST(&bs->by_ack_due)) && now >= user->ack_due)
        dispatch_review(bs, user, now);
    return earlier(due, user ? user->ack_due : NEVER);
}

static void revoke_user(void *context, struct user *user)
{
    end_run(context, user, LINK_EVENT_REVOKED);
    close_session(context, user);
}

bool link_bs_set_keys(struct link_bs *bs, const struct link_key *keys, size_t count)
{
    return user_table_set_keys(&bs->user_table, keys, count, revoke_user, bs);
}

struct link_bs *link_bs_create(const struct link_bs_config *config)
{
    struct link_bs *bs = sodium_init() < 0 ? NULL : calloc(1, sizeof *bs);

    if (!bs)
        return NULL;
    bs->config = *config;
    bs->admission.config = &bs->config;
    TAILQ_INIT(&bs->by_silence);
    TAILQ_INIT(&bs->by_ack_due);
    TAILQ_INIT(&bs->held);
    return bs;
}

static void forget_user(void *context, struct user *user)
{
    (void)context;
    receiver_sleep(&user->receiver);
}

void link_bs_destroy(struct link_bs *bs)
{
    if (bs)
        user_table_set_keys(&bs->user_table, NULL, 0, forget_user, NULL);
    free(bs);
}

void link_bs_each_run(const struct link_bs *bs, void (*visit)(void *, const struct link_run *),
                      void *context)
{
    for (size_t i = 0; i < bs->user_table.count; i++)
        if (bs->user_table.by_id[i]->receiver.run.serial != 0)
            visit(context, &bs->user_table.by_id[i]->receiver.run);
}

bool link_claimed_id(const uint8_t *bytes, size_t size, uint32_t *id)
{
    struct packet_header header;

    if (!packet_read_header(bytes, size, &header) || header.type != PACKET_HELLO)
        return false;
    *id = header.id;
    return true;
}
