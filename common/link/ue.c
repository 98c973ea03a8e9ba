/* The UE's connection: handshakes, acknowledgements and timers. Its reports are in sender.c. */
#include "link/ue.h"

#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/median.h"
#include "link/arrivals.h"
#include "link/downlink.h"
#include "link/round_trip.h"
#include "link/sender.h"
#include "link/throttle.h"

#define HELLO_PERIOD     (100 * MILLISECOND)
#define KEEPALIVE_PERIOD SECOND
#define TELLING_PERIOD   SECOND
#define GOODBYE_PERIOD   (250 * MILLISECOND) /* at most */
#define GOODBYE_COUNT    8
#define AGE_COUNT        21 /* acknowledgements, over which the age of use is a median */
#define REKEY_COUNTER    (UINT32_C(1) << 31)

struct link_ue {
    struct link_ue_config config;
    struct link_ue_counts counts;
    enum link_ue_phase phase;
    uint64_t run;
    char refusal[256];

    struct noise_handshake handshake;
    struct buffer hello; /* of the handshake under way; empty if there is none */
    int64_t hello_due;

    struct session session;
    struct round_trip round_trip;
    struct downlink downlink;
    struct throttle throttle; /* which a lossless link goes without */
    int64_t last_sent_at;
    int64_t session_began_at, telling_due; /* of the round trip and the share */
    int64_t waiting_since;
    uint32_t repair_counter; /* acks of packets before this one predate the last repair */
    double ages[AGE_COUNT];
    size_t age_count;

    struct sender sender;
    uint64_t next_arrival; /* the first report that link_ue_add_arrivals() has yet to look at */
    int64_t paced_from;    /* the next report is due a period after this */
    bool is_finishing;
    unsigned goodbyes_sent;
};

static uint64_t wall_us(const struct link_ue *ue, int64_t now)
{
    return (uint64_t)((now + ue->config.wall_offset) / MICROSECOND);
}

static void transmit(struct link_ue *ue, const struct buffer *datagram, int64_t now)
{
    ue->waiting_since = earlier(ue->waiting_since, now);
    ue->counts.bytes_sent += datagram->size;
    ue->config.send(ue->config.context, datagram->bytes, datagram->size);
}

static void send_payload(struct link_ue *ue, enum packet_type type, const struct buffer *payload,
                         int64_t now)
{
    struct buffer datagram;

    ue->last_sent_at = now;
    round_trip_note_sent(&ue->round_trip, ue->session.send_counter, now);
    throttle_note_sent(&ue->throttle, ue->session.send_counter, DATA_OVERHEAD + payload->size, now);
    if (session_seal(&ue->session, type, payload, &datagram))
        transmit(ue, &datagram, now);
}

static bool can_tell_round_trip(const struct link_ue *ue)
{
    return ue->config.tells_round_trip && ue->counts.round_trip > 0;
}

static void send_status(struct link_ue *ue, bool is_goodbye, int64_t now)
{
    wire_status status = NTCQ__WIRE__STATUS__INIT;
    struct buffer payload;

    status.has_frame_count = is_goodbye;
    status.frame_count = ue->counts.frames;
    status.has_time_us = true;
    status.time_us = wall_us(ue, now);
    status.has_round_trip_us = can_tell_round_trip(ue);
    status.round_trip_us = (uint32_t)(ue->counts.round_trip / MICROSECOND);
    status.has_scored_frames = status.has_share_sum = status.has_recent_share =
        ue->counts.share.frame_count > 0;
    status.scored_frames = ue->counts.share.frame_count;
    status.share_sum = ue->counts.share.sum;
    status.recent_share = (float)ue->counts.share.recent;
    if (status.has_round_trip_us) /* sooner at first: until one arrives, ages are misjudged */
        ue->telling_due = now + earlier(now - ue->session_began_at, TELLING_PERIOD);
    message_pack(&status.base, &payload);
    send_payload(ue, PACKET_STATUS, &payload, now);
}

static void send_due_reports(struct link_ue *ue, int64_t now)
{
    struct buffer payload;

    if (ue->sender.has_repaired) /* it takes effect with its report's last datagram */
        ue->repair_counter =
            ue->session.send_counter + (uint32_t)sender_next_length(&ue->sender) - 1;
    ue->sender.has_repaired = false;
    while (sender_take(&ue->sender, &payload, now))
        send_payload(ue, PACKET_REPORT, &payload, now);
}

/* The same hello goes out until it is answered, so an answer may take any time to come. */
static void begin_handshake(struct link_ue *ue, int64_t now)
{
    wire_settings settings = settings_to_wire(&ue->config.settings);
    wire_hello hello = NTCQ__WIRE__HELLO__INIT;
    struct buffer payload;

    hello.run = ue->run;
    hello.time_us = wall_us(ue, now);
    hello.settings = &settings;
    hello.has_lossless = hello.lossless = ue->config.is_lossless;
    message_pack(&hello.base, &payload);

    greeting_begin(&ue->handshake, &ue->config.key, LINK_VERSION);
    noise_write_first(
        &ue->handshake, payload.bytes, payload.size,
        greeting_frame(&ue->hello, PACKET_HELLO, LINK_VERSION, ue->config.key.id, payload.size));
    ue->hello_due = now;
}

static void end_handshake(struct link_ue *ue)
{
    sodium_memzero(&ue->handshake, sizeof ue->handshake);
    ue->hello.size = 0;
}

struct link_ue *link_ue_create(const struct link_ue_config *config, int64_t now)
{
    struct link_ue *ue = sodium_init() < 0 ? NULL : calloc(1, sizeof *ue);

    if (!ue)
        return NULL;
    ue->config = *config;
    if (config->repeat > LINK_MAX_REPEAT || !sender_init(&ue->sender, &ue->config, &ue->counts)) {
        link_ue_destroy(ue);
        return NULL;
    }
    ue->waiting_since = ue->counts.used_at = NEVER;
    ue->counts.ahead = NAN;
    randombytes_buf(&ue->run, sizeof ue->run);
    begin_handshake(ue, now);
    return ue;
}

void link_ue_destroy(struct link_ue *ue)
{
    if (!ue)
        return;
    sender_free(&ue->sender);
    sodium_memzero(ue, sizeof *ue);
    free(ue);
}

void link_ue_set_wall_offset(struct link_ue *ue, int64_t wall_offset)
{
    ue->config.wall_offset = wall_offset;
}

void link_ue_set_key(struct link_ue *ue, const struct link_key *key, int64_t now)
{
    const bool is_new = sodium_memcmp(key->secret, ue->config.key.secret, sizeof key->secret) != 0;

    ue->config.key = *key;
    if (is_new && ue->hello.size)
        begin_handshake(ue, now);
}

bool link_ue_set_budget(struct link_ue *ue, unsigned budget)
{
    const struct budget_range range = link_budget_range(&ue->config.settings);

    if (budget == 0 || budget < range.least || budget > range.most)
        return false;
    ue->sender.wanted_budget = budget;
    return true;
}

bool link_ue_has_old_peer(const struct link_ue *ue)
{
    return ue->counts.sessions > 0 && !ue->sender.may_extend;
}

bool link_ue_is_ready(const struct link_ue *ue)
{
    return ue->phase == LINK_UE_RUNNING && !ue->is_finishing &&
           (!ue->config.is_lossless ||
            sender_unacked_count(&ue->sender) < sender_window(&ue->sender));
}

/* UEs that are slowed down together must not then report together. This gives each a different part
 * of a span for each report, by multiples of the golden ratio. */
static int64_t scatter(const struct link_ue *ue, int64_t span)
{
    const uint32_t fraction =
        (ue->config.key.id + 1) * (uint32_t)(ue->counts.reports + 1) * UINT32_C(0x9E3779B9);

    return (span * fraction) >> 32;
}

/* Repeats would fill a thin uplink's queue before it is noticed, so the first reports have none
 * unless there is loss. While nothing comes back, they would only lengthen a queue too. */
static bool holds_repeats_back(struct link_ue *ue, int64_t now)
{
    if (ue->config.is_lossless || ue->config.repeat == 0)
        return false;
    if (ue->throttle.has_verdict || ue->counts.repairs > 0)
        return now - round_trip_outage_after(&ue->round_trip) > ue->waiting_since;
    ue->sender.unrepeated_count = ue->sender.report_count + 1;
    return true;
}

static bool has_room(struct link_ue *ue, int64_t now)
{
    const bool is_admitted = throttle_admits(&ue->throttle, sender_full_size(&ue->sender), now);

    ue->sender.room = holds_repeats_back(ue, now) ? 0 : throttle_room(&ue->throttle, now);
    ue->counts.capacity = 8 * SECOND * ue->throttle.capacity;
    ue->counts.thin_period = throttle_period(&ue->throttle, ue->sender.report_size, now);
    return is_admitted;
}

void link_ue_encode(struct link_ue *ue, const struct link_estimate *estimate, int64_t now)
{
    const int64_t period = ue->counts.period;
    const uint64_t reports_before = ue->counts.reports;

    if (estimate->targets.count == 0 ||
        (ue->config.every > 1 && ue->counts.frames % ue->config.every != 0)) {
        ue->counts.frames++;
    } else if (period > 0 && now < ue->paced_from + period) {
        ue->counts.frames++;
        ue->counts.withheld++;
    } else if (!has_room(ue, now)) {
        ue->counts.frames++;
        ue->counts.thinned++;
    } else {
        sender_add(&ue->sender, estimate, (uint32_t)wall_us(ue, now));
    }

    /* A report that had to wait for its frame does not put off the next. */
    if (ue->counts.reports > reports_before)
        ue->paced_from =
            later(ue->paced_from + period, now - period) + scatter(ue, period / 2) - period / 4;
}

bool link_ue_gives_quality(const struct link_ue *ue)
{
    return ue->sender.gives_quality;
}

struct forecasts link_ue_newest_beams(const struct link_ue *ue)
{
    return sender_beams(&ue->sender, sender_report(&ue->sender, ue->sender.report_count - 1));
}

void link_ue_set_quality(struct link_ue *ue, uint64_t quality)
{
    sender_set_quality(&ue->sender, quality);
}

void link_ue_send(struct link_ue *ue, int64_t now)
{
    send_due_reports(ue, now);
    if (can_tell_round_trip(ue) && now >= ue->telling_due)
        send_status(ue, false, now);
}

void link_ue_submit(struct link_ue *ue, const ntcq_complex *estimate, int64_t now)
{
    link_ue_encode(ue, &(struct link_estimate){unpredicted(estimate)}, now);
    link_ue_send(ue, now);
}

struct link_span link_ue_add_arrivals(struct link_ue *ue, struct timeline *timeline, int64_t now)
{
    return arrivals_add(&ue->sender, &ue->round_trip, &ue->next_arrival, timeline, now);
}

void link_ue_note_share(struct link_ue *ue, struct link_share share)
{
    ue->counts.share = share;
}

void link_ue_pass_over(struct link_ue *ue, uint64_t frame_count)
{
    ue->counts.frames += frame_count;
}

void link_ue_finish(struct link_ue *ue)
{
    ue->is_finishing = true;
}

void link_ue_abort(struct link_ue *ue, int64_t now)
{
    if (ue->phase == LINK_UE_RUNNING)
        send_status(ue, true, now);
    ue->phase = LINK_UE_DONE;
}

static void begin_session(struct link_ue *ue, const wire_welcome *welcome,
                          const struct noise_keys *keys, int64_t now)
{
    ue->session = (struct session){.is_open = true, .index = welcome->session, .keys = *keys};
    ue->repair_counter = 0;
    ue->session_began_at = ue->telling_due = now;
    throttle_begin_session(&ue->throttle);
    ue->downlink = (struct downlink){0};
    ue->counts.sessions++;
    ue->sender.may_extend = welcome->extended;
    ue->sender.gives_quality = welcome->quality;

    if (welcome->has_latest)
        sender_acknowledge(&ue->sender, welcome->latest, round_trip_outage_after(&ue->round_trip));
    if (welcome->fresh && ue->sender.report_count > 0)
        sender_request(&ue->sender, REPAIR_FRESH);
    ue->phase = LINK_UE_RUNNING;
    send_status(ue, false, now); /* the base station trusts a session once it has been used */
    send_due_reports(ue, now);
}

static bool drop(struct link_ue *ue, enum link_ue_reason reason)
{
    ue->counts.rejected[reason]++;
    return false;
}

static bool receive_welcome(struct link_ue *ue, const struct packet_header *header,
                            const uint8_t *bytes, size_t size, int64_t now)
{
    if (!ue->hello.size || header->version != LINK_VERSION || header->id != ue->config.key.id)
        return drop(ue, LINK_UE_UNEXPECTED);

    struct noise_handshake attempt = ue->handshake; /* a forgery must not spoil the real one */
    const size_t payload_size = size - GREETING_OVERHEAD;
    const wire_welcome *welcome = NULL;
    uint8_t payload[LINK_MAX_DATAGRAM];
    struct noise_keys keys;
    struct arena arena;

    if (noise_read_second(&attempt, bytes + GREETING_HEADER_SIZE, payload_size, payload, &keys))
        welcome = message_unpack(&ntcq__wire__welcome__descriptor, payload, payload_size, &arena);
    if (welcome) {
        end_handshake(ue);
        ue->waiting_since = NEVER;
        if (welcome->refusal) {
            snprintf(ue->refusal, sizeof ue->refusal, "%s", welcome->refusal);
            ue->phase = LINK_UE_REFUSED;
        } else {
            begin_session(ue, welcome, &keys, now);
        }
    }
    sodium_memzero(&attempt, sizeof attempt);
    sodium_memzero(&keys, sizeof keys);
    return welcome || drop(ue, LINK_UE_FORGED);
}

static void take_period(struct link_ue *ue, int64_t period, int64_t now)
{
    if (ue->config.is_lossless)
        return;
    period = earlier(period, LINK_MAX_PERIOD);
    if (ue->counts.period == 0 && period > 0)
        ue->paced_from = now - scatter(ue, period);
    ue->counts.period = period;
}

/* A report that was held through an outage, or that met a queue, must not move the lead. */
static void take_age(struct link_ue *ue, const wire_ack *ack)
{
    double sorted[AGE_COUNT];

    if (!ack->has_used_at_us || ue->throttle.queue > 0) {
        ue->age_count = 0;
        ue->counts.used_at = NEVER;
        return;
    }
    ue->ages[ue->age_count++ % AGE_COUNT] = ack->used_at_us;
    memcpy(sorted, ue->ages, sizeof sorted);
    ue->counts.used_at = (int64_t)median_of(sorted, fewer(ue->age_count, AGE_COUNT)) * MICROSECOND;
}

static void take_round_trip(struct link_ue *ue, const wire_ack *ack, int64_t now)
{
    struct round_trip *trip = &ue->round_trip;
    const uint32_t next = ue->session.send_counter;
    const int64_t sample =
        round_trip_note_acked(trip, ack->counter, next, ack->delay_us * MICROSECOND, now);
    const struct ack_timing timing = {sample, now, ack->time_us,
                                      throttle_packet_size(&ue->throttle, ack->counter)};
    const int64_t excess =
        sample > 0 && ack->has_time_us ? downlink_note(&ue->downlink, timing) : 0;

    if (sample > 0 && !ue->config.is_lossless &&
        throttle_note_acked(&ue->throttle, ack->counter, next,
                            trip->sent_at[ack->counter % TIMED_PACKETS], sample - excess, now))
        trip->smoothed = earlier(trip->smoothed, sample);
    ue->counts.round_trip_sample = sample;
    ue->counts.round_trip = trip->smoothed;
    ue->counts.uplink_delay =
        downlink_leave_out(&ue->downlink, trip->smoothed, ue->throttle.capacity);
}

static void apply_ack(struct link_ue *ue, const wire_ack *ack, int64_t now)
{
    ue->waiting_since = NEVER;
    if (ue->session.send_counter < REKEY_COUNTER)
        end_handshake(ue); /* the session is alive after all */
    take_age(ue, ack);
    take_round_trip(ue, ack, now);
    take_period(ue, ack->period_us * MICROSECOND, now);

    if (ue->phase == LINK_UE_CLOSING) {
        if (ack->closed || ack->replaced)
            ue->phase = LINK_UE_DONE;
        ue->goodbyes_sent = 1; /* it is there, and may be making room for the last frames */
    } else if (ack->replaced) {
        ue->phase = LINK_UE_REPLACED;
    } else {
        enum repair repair = ack->fresh ? REPAIR_FRESH : REPAIR_GAP;

        if (ack->has_latest && ack->latest + 1 != ue->sender.latest_through)
            ue->counts.acked_at = now;
        if (ack->has_latest)
            sender_acknowledge(&ue->sender, ack->latest, round_trip_outage_after(&ue->round_trip));
        if (ack->counter >= ue->repair_counter && (ack->gap || !ack->fresh))
            sender_request(&ue->sender, ack->gap ? repair : REPAIR_NONE);
        send_due_reports(ue, now);
    }
}

static bool receive_ack(struct link_ue *ue, const struct packet_header *header,
                        const uint8_t *bytes, size_t size, int64_t now)
{
    struct buffer payload;
    struct arena arena;

    if (!ue->session.is_open || header->session != ue->session.index)
        return drop(ue, LINK_UE_UNEXPECTED);

    /* An acknowledgement that was overtaken has nothing to add. */
    const enum session_verdict verdict = session_open(&ue->session, header, bytes, size, &payload);
    if (verdict != SESSION_NEWEST)
        return drop(ue, verdict == SESSION_FORGED ? LINK_UE_FORGED : LINK_UE_OVERTAKEN);

    const wire_ack *ack =
        message_unpack(&ntcq__wire__ack__descriptor, payload.bytes, payload.size, &arena);
    if (ack)
        apply_ack(ue, ack, now);
    return ack || drop(ue, LINK_UE_MALFORMED);
}

bool link_ue_receive(struct link_ue *ue, const uint8_t *bytes, size_t size, int64_t now)
{
    struct packet_header header;

    ue->counts.round_trip_sample = 0;
    if (ue->phase >= LINK_UE_DONE)
        return drop(ue, LINK_UE_UNEXPECTED);
    if (!packet_read_header(bytes, size, &header) ||
        (header.type != PACKET_WELCOME && header.type != PACKET_ACK))
        return drop(ue, LINK_UE_MALFORMED);

    const bool is_genuine =
        (header.type == PACKET_ACK ? receive_ack : receive_welcome)(ue, &header, bytes, size, now);
    ue->counts.bytes_received += is_genuine ? size : 0;
    return is_genuine;
}

/* Each timer below acts if it is due, and returns when it is due next. */

static int64_t tick_handshake(struct link_ue *ue, int64_t now)
{
    if (!ue->hello.size) {
        int64_t due = NEVER;

        if (ue->session.send_counter >= REKEY_COUNTER)
            due = now;
        else if (ue->waiting_since != NEVER)
            due = ue->waiting_since + round_trip_give_up_after(&ue->round_trip);
        if (now < due)
            return due;
        begin_handshake(ue, now);
    }
    if (now >= ue->hello_due) {
        transmit(ue, &ue->hello, now);
        ue->hello_due = now + HELLO_PERIOD;
    }
    return ue->hello_due;
}

/* With nothing new to send, the newest report goes again, or else a keepalive. A base station that
 * is overloaded may have shed it, and is better served by the next. */
static int64_t tick_idle(struct link_ue *ue, int64_t now)
{
    bool may_resend =
        (ue->config.repeat > 0 && ue->counts.period == 0 && ue->throttle.capacity == 0) ||
        ue->config.is_lossless || ue->is_finishing;
    bool resends = may_resend && sender_unacked_count(&ue->sender) > 0;
    int64_t period =
        earlier(resends ? round_trip_resend_after(&ue->round_trip) : NEVER, KEEPALIVE_PERIOD);

    if (now >= ue->last_sent_at + period && resends) {
        sender_resend(&ue->sender);
        send_due_reports(ue, now);
    } else if (now >= ue->last_sent_at + period) {
        send_status(ue, false, now);
    }
    return ue->last_sent_at + period;
}

/* The beams are all delivered, so an unanswered goodbye is no failure. */
static int64_t tick_goodbye(struct link_ue *ue, int64_t now)
{
    int64_t period = earlier(round_trip_resend_after(&ue->round_trip), GOODBYE_PERIOD);

    if (ue->goodbyes_sent > 0 && now < ue->last_sent_at + period)
        return ue->last_sent_at + period;
    if (ue->goodbyes_sent++ == GOODBYE_COUNT) {
        ue->phase = LINK_UE_DONE;
        return NEVER;
    }
    send_status(ue, true, now);
    return now + period;
}

int64_t link_ue_tick(struct link_ue *ue, int64_t now)
{
    if (ue->phase == LINK_UE_RUNNING && ue->is_finishing && !sender_unacked_count(&ue->sender)) {
        end_handshake(ue);
        ue->phase = LINK_UE_CLOSING;
    }

    switch (ue->phase) {
    case LINK_UE_CONNECTING:
        return tick_handshake(ue, now);
    case LINK_UE_RUNNING: {
        int64_t idle_due = tick_idle(ue, now); /* first, as it may start a wait for an answer */
        return earlier(idle_due, tick_handshake(ue, now));
    }
    case LINK_UE_CLOSING:
        return tick_goodbye(ue, now);
    default:
        return NEVER;
    }
}

enum link_ue_phase link_ue_phase(const struct link_ue *ue)
{
    return ue->phase;
}

const char *link_ue_refusal(const struct link_ue *ue)
{
    return ue->refusal;
}

const struct link_ue_counts *link_ue_counts(const struct link_ue *ue)
{
    return &ue->counts;
}

int64_t link_ue_waiting_since(const struct link_ue *ue)
{
    return ue->waiting_since;
}
