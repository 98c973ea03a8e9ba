/* Answers hellos, within limits that replayed ones cannot exhaust. */
#include "link/admission.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

#define USER_HANDSHAKES_PER_SECOND 10
#define USER_HANDSHAKE_BURST       20
#define REFUSAL_PERIOD             (250 * MILLISECOND)

/* For this long an offer yields only to a later hello, so that replays cannot push it out. After
 * that it yields to any, so that a UE whose clock was set back is not locked out. */
#define OFFER_GUARD (5 * SECOND)

/* A UE sends at least once a second, so one that is silent for this long is gone. */
#define SIGN_OF_LIFE (1500 * MILLISECOND)
#define IN_FLIGHT    (500 * MILLISECOND) /* in which a killed UE's last packets may still come */

/* A hello that has been authenticated. */
struct caller {
    struct user *user;
    const struct link_address *address;
    unsigned version;
    struct noise_handshake handshake;
    struct buffer payload;
};

/* `busy_until` is when a steady `per_second` would have worked off all that was let through. */
static bool has_room(int64_t busy_until, int64_t per_second, int64_t burst, int64_t now)
{
    return busy_until < now + burst * SECOND / per_second;
}

/* Each user has a limit of its own too, so that none can use up the handshakes of all. */
static bool may_spend(struct admission *admission, struct user *user, int64_t now)
{
    if (!has_room(user->busy_until, USER_HANDSHAKES_PER_SECOND, USER_HANDSHAKE_BURST, now))
        return false;
    user->busy_until = later(user->busy_until, now) + SECOND / USER_HANDSHAKES_PER_SECOND;
    admission->busy_until = later(admission->busy_until, now) + SECOND / LINK_HANDSHAKES_PER_SECOND;
    return true;
}

static bool write_welcome(struct caller *caller, const wire_welcome *welcome,
                          struct buffer *datagram, struct noise_keys *keys)
{
    struct buffer payload;

    message_pack(&welcome->base, &payload);
    uint8_t *message = greeting_frame(datagram, PACKET_WELCOME, caller->version,
                                      caller->user->key.id, payload.size);
    return noise_write_second(&caller->handshake, payload.bytes, payload.size, message, keys);
}

static enum link_verdict refuse(struct admission *admission, struct caller *caller, char *reason,
                                int64_t now)
{
    const struct link_bs_config *config = admission->config;
    wire_welcome welcome = NTCQ__WIRE__WELCOME__INIT;
    struct noise_keys unused;
    struct buffer datagram;

    /* Refusals have their own small allowance, or a replayed one could use up the user's. */
    if (now < caller->user->next_refusal_at || !may_spend(admission, caller->user, now))
        return LINK_OVERLOADED;
    caller->user->next_refusal_at = now + REFUSAL_PERIOD;

    welcome.refusal = reason;
    if (!write_welcome(caller, &welcome, &datagram, &unused))
        return LINK_MALFORMED;
    config->send(config->context, datagram.bytes, datagram.size, caller->address);
    config->on_event(config->context, &(struct link_event){.type = LINK_EVENT_REFUSED,
                                                           .ue = caller->user->key.id,
                                                           .address = caller->address,
                                                           .refusal = reason});
    return LINK_ACCEPTED;
}

bool admission_continues_run(const struct user *user)
{
    return user->receiver.run.serial != 0 && !user->is_finished &&
           user->offer.run_id == user->run_id &&
           settings_agree(&user->offer.settings, &user->receiver.run.settings);
}

static enum link_verdict send_offer(const struct admission *admission, const struct caller *caller)
{
    const struct offer *offer = &caller->user->offer;

    admission->config->send(admission->config->context, offer->welcome, offer->welcome_size,
                            caller->address);
    return LINK_ACCEPTED;
}

static enum link_verdict make_offer(struct admission *admission, struct caller *caller,
                                    const wire_hello *hello, const struct ntcq_settings *settings,
                                    int64_t now)
{
    struct user *user = caller->user;
    struct offer *offer = &user->offer;
    wire_welcome welcome = NTCQ__WIRE__WELCOME__INIT;
    struct buffer datagram;

    if (offer->session.is_open && hello->time_us <= offer->hello_time_us &&
        now < offer->made_at + OFFER_GUARD)
        return LINK_REPLAYED;
    if (!may_spend(admission, user, now))
        return LINK_OVERLOADED;

    *offer = (struct offer){
        .session.index = user_table_next_index(user),
        .hello_time_us = hello->time_us,
        .made_at = now,
        .run_id = hello->run,
        .settings = *settings,
        .is_lossless = hello->lossless,
    };
    memcpy(offer->ephemeral, caller->handshake.peer_public, NOISE_KEY_SIZE);

    bool continues = admission_continues_run(user);
    welcome.has_session = welcome.has_extended = welcome.extended = true;
    welcome.has_quality = welcome.quality = admission->config->wants_quality;
    welcome.session = offer->session.index;
    welcome.has_latest = continues && user->receiver.next_frame > 0;
    welcome.latest = user->receiver.next_frame - 1;
    welcome.has_fresh = welcome.fresh = !continues || user->receiver.needs_fresh;
    if (!write_welcome(caller, &welcome, &datagram, &offer->session.keys))
        return LINK_MALFORMED;

    if (admission->config->on_acknowledge && continues)
        admission->config->on_acknowledge(admission->config->context, &user->receiver.run);
    offer->session.is_open = true;
    offer->welcome_size = (uint8_t)datagram.size;
    memcpy(offer->welcome, datagram.bytes, datagram.size);
    return send_offer(admission, caller);
}

static bool is_hello_of(const struct caller *caller, const struct session *session,
                        const uint8_t ephemeral[NOISE_KEY_SIZE])
{
    return session->is_open &&
           memcmp(caller->handshake.peer_public, ephemeral, NOISE_KEY_SIZE) == 0;
}

/* After two UEs were seen to share a key, the one that has it keeps it for as long as it lives.
 * Otherwise two services that restart when they are replaced would take turns for ever. */
static bool is_contested(const struct user *user, const wire_hello *hello, int64_t now)
{
    return user->has_conflict && user->receiver.run.is_active && hello->run != user->run_id &&
           now < user->heard_at + SIGN_OF_LIFE;
}

/* The newcomer may be the holder itself after a restart, so it waits until that is clear. */
static enum link_verdict hold_off(struct admission *admission, struct caller *caller,
                                  const wire_hello *hello, int64_t now)
{
    struct user *user = caller->user;
    char reason[] = "another UE is using the same key; give each UE its own key";

    if (hello->run != user->rival_run_id) {
        user->rival_run_id = hello->run;
        user->rival_since = now;
    }
    return user->heard_at > user->rival_since + IN_FLIGHT ? refuse(admission, caller, reason, now)
                                                          : LINK_OVERLOADED;
}

static enum link_verdict answer(struct admission *admission, struct caller *caller, int64_t now)
{
    struct user *user = caller->user;
    struct ntcq_settings settings;
    struct arena arena;
    char reason[200];

    if (is_hello_of(caller, &user->session, user->session_ephemeral))
        return LINK_REPLAYED;
    if (is_hello_of(caller, &user->offer.session, user->offer.ephemeral))
        return send_offer(admission, caller);

    if (caller->version != LINK_VERSION) {
        snprintf(reason, sizeof reason,
                 "the UE speaks protocol version %u, and the base station only version %d",
                 caller->version, LINK_VERSION);
        return refuse(admission, caller, reason, now);
    }

    const struct link_bs_config *config = admission->config;
    const ntcq_covariance *covariance =
        config->find_covariance ? config->find_covariance(config->context, user->key.id) : NULL;
    const wire_hello *hello = message_unpack(&ntcq__wire__hello__descriptor, caller->payload.bytes,
                                             caller->payload.size, &arena);
    const char *fault = hello ? settings_from_wire(hello->settings, covariance, &settings)
                              : "the hello is not a valid message";
    if (!fault && !link_can_carry(&settings))
        fault = "a report is over the limits of the link";
    if (fault) {
        snprintf(reason, sizeof reason, "the base station cannot use these settings: %s", fault);
        return refuse(admission, caller, reason, now);
    }
    if (user->has_superseded && hello->run == user->superseded_run_id) {
        snprintf(reason, sizeof reason,
                 "a newer UE with the same key has taken over; give each UE its own key");
        return refuse(admission, caller, reason, now);
    }
    if (is_contested(user, hello, now))
        return hold_off(admission, caller, hello, now);
    return make_offer(admission, caller, hello, &settings, now);
}

enum link_verdict admission_greet(struct admission *admission, struct user *user,
                                  const struct packet_header *header, const uint8_t *bytes,
                                  size_t size, const struct link_address *from, int64_t now)
{
    struct caller caller = {.user = user, .address = from, .version = header->version};
    enum link_verdict verdict = LINK_WRONG_KEY;

    /* When many come at once, most hellos must wait, and they are not worth authenticating. */
    if (!has_room(admission->busy_until, LINK_HANDSHAKES_PER_SECOND, LINK_HANDSHAKE_BURST, now))
        return LINK_OVERLOADED;

    /* Every version frames its hello alike, so even a foreign one can be authenticated. */
    caller.payload.size = size - GREETING_OVERHEAD;
    greeting_begin(&caller.handshake, &user->key, header->version);
    if (noise_read_first(&caller.handshake, bytes + GREETING_HEADER_SIZE, caller.payload.size,
                         caller.payload.bytes))
        verdict = answer(admission, &caller, now);
    sodium_memzero(&caller.handshake, sizeof caller.handshake);
    return verdict;
}
