/* Fuzzes the packet path after decryption: any plain text, sealed with a good key. The fuzzer is
 * either a second user beside the honest one, which must lose nothing, or the base station. */
#include <string.h>

#include "ends.h"
#include "fuzz.h"
#include "link/message.h"
#include "link/pieces.h"

#define MOST_FORECASTS 3
#define MAX_STEPS      200
#define MAX_GREETING   (LINK_MAX_DATAGRAM - GREETING_OVERHEAD)

static struct buffer take_payload(struct input *input, size_t most)
{
    struct input piece = take_piece(input, most);
    struct buffer payload = {.size = piece.left};

    memcpy(payload.bytes, piece.next, piece.left);
    return payload;
}

/* A valid message that the fuzzer's bytes follow: in protobuf, later fields override and add. */
static struct buffer take_after(struct input *input, const ProtobufCMessage *valid, size_t most)
{
    struct buffer payload;

    message_pack(valid, &payload);
    struct buffer rest = take_payload(input, most - payload.size);
    memcpy(payload.bytes + payload.size, rest.bytes, rest.size);
    payload.size += rest.size;
    return payload;
}

struct user {
    struct ntcq_settings settings;
    struct session session;
    ntcq_encoder *encoder; /* no fuzzer could guess a fingerprint */
    uint64_t frame;
};

static void greet(struct ends *ends, struct user *user, struct input *input, unsigned version)
{
    const struct link_key key = ends_key(OTHER_ID);
    wire_settings wire = settings_to_wire(&user->settings);
    wire_hello hello = NTCQ__WIRE__HELLO__INIT;
    struct noise_handshake handshake;
    struct buffer datagram;
    struct noise_keys keys;
    struct arena arena;

    hello.settings = &wire;
    hello.time_us = (uint64_t)ends->now;
    struct buffer payload = take_after(input, &hello.base, MAX_GREETING);
    greeting_begin(&handshake, &key, version);
    noise_write_first(&handshake, payload.bytes, payload.size,
                      greeting_frame(&datagram, PACKET_HELLO, version, key.id, payload.size));
    if (ends_to_bs(ends, datagram.bytes, datagram.size) != LINK_ACCEPTED)
        return;

    payload.size = ends->down.size - GREETING_OVERHEAD;
    require(noise_read_second(&handshake, ends->down.bytes + GREETING_HEADER_SIZE, payload.size,
                              payload.bytes, &keys));
    const wire_welcome *welcome =
        message_unpack(&ntcq__wire__welcome__descriptor, payload.bytes, payload.size, &arena);
    require(welcome != NULL);
    if (!welcome->refusal)
        user->session = (struct session){.index = welcome->session, .keys = keys};
}

static struct buffer take_report(struct ends *ends, struct user *user, struct input *input)
{
    wire_report report = NTCQ__WIRE__REPORT__INIT;
    struct ntcq_outcome outcome;
    ntcq_complex layers[MOST_FORECASTS * NTCQ_MAX_LAYERS * ANTENNAS];
    uint8_t bits[MAX_BUDGET_RATE / 8 * NTCQ_MAX_LAYERS * ANTENNAS];
    const unsigned count = 1 + (unsigned)(user->frame % most_forecasts(&user->settings));

    for (size_t i = 0; i < (size_t)count * user->settings.layer_count; i++)
        memcpy(layers + i * ANTENNAS, channel_next(&ends->channel), ANTENNAS * sizeof *layers);
    report.budget = (unsigned)input->left % 256;
    report.has_budget = ntcq_encoder_set_budget(user->encoder, report.budget) == NTCQ_OK;
    if (!report.has_budget)
        ntcq_encoder_set_budget(user->encoder, (unsigned)budget_of(&user->settings));
    require(
        report_encode(user->encoder, (struct forecasts){layers, count}, bits, &report, &outcome));
    report.frame = user->frame++;
    report.has_step = true;
    report.step = report.frame > 0;
    return take_after(input, &report.base, MAX_PAYLOAD);
}

/* Pieces of a few reports in any order, which join into bits that mean nothing. */
static struct buffer take_split_report(const struct user *user, struct input *input)
{
    static uint8_t bits[PIECE_CAPACITY];
    const unsigned choices = take_byte(input);
    wire_report report = NTCQ__WIRE__REPORT__INIT;

    report.frame = choices & 7;
    report.has_step = report.has_size = report.has_piece = true;
    report.step = 0;
    report.size = (uint32_t)ntcq_max_report_bytes(&user->settings) >> (choices >> 3 & 1);
    report.piece = choices >> 4;
    report.bits = (ProtobufCBinaryData){cut_of_report(&report).length, bits};
    return take_after(input, &report.base, MAX_PAYLOAD);
}

static void act_as_user(struct ends *ends, struct input *input, bool is_wide)
{
    struct user user = {ntcq_default_settings(ANTENNAS)};

    user.settings.layer_count = 1 + input->left / 2 % NTCQ_MAX_LAYERS;
    user.settings.mode = input->left % 2 ? NTCQ_MODE_ADAPTIVE : NTCQ_MODE_DIFFERENTIAL;
    user.settings.forecast_count = input->left % 3 ? 1 : MOST_FORECASTS;
    if (ntcq_check_settings(&user.settings))
        user.settings.forecast_count = 1;
    require(ntcq_encoder_create(&user.settings, &user.encoder) == NTCQ_OK);
    user.settings.subband_count = is_wide ? 1200 : 1;
    ends_exchange(ends);
    greet(ends, &user, input, LINK_VERSION);
    for (unsigned step = 0; input->left > 0 && step < MAX_STEPS; step++) {
        unsigned how = take_byte(input);
        struct buffer datagram;

        if (how >= 254) {
            greet(ends, &user, input, LINK_VERSION + how - 254);
        } else {
            struct buffer payload;

            if (how & 1)
                payload = take_payload(input, MAX_PAYLOAD);
            else
                payload =
                    how & 4 ? take_split_report(&user, input) : take_report(ends, &user, input);
            session_seal(&user.session, how & 2 ? PACKET_STATUS : PACKET_REPORT, &payload,
                         &datagram);
            ends_to_bs(ends, datagram.bytes, datagram.size);
        }
        ends_submit(ends);
        ends_exchange(ends);
    }
    require(ends->honest_beams == link_ue_counts(ends->ue)->frames);
    ntcq_encoder_destroy(user.encoder);
}

/* Answers the UE's last datagram, if that is a hello. */
static void welcome(struct ends *ends, struct session *session, struct input *input)
{
    const struct link_key key = ends_key(HONEST_ID);
    struct noise_handshake handshake;
    struct buffer payload;
    struct buffer datagram;

    if (ends->up.bytes[0] != PACKET_HELLO)
        return;
    greeting_begin(&handshake, &key, LINK_VERSION);
    require(noise_read_first(&handshake, ends->up.bytes + GREETING_HEADER_SIZE,
                             ends->up.size - GREETING_OVERHEAD, payload.bytes));

    payload = take_payload(input, MAX_GREETING);
    *session = (struct session){0};
    require(noise_write_second(
        &handshake, payload.bytes, payload.size,
        greeting_frame(&datagram, PACKET_WELCOME, LINK_VERSION, key.id, payload.size),
        &session->keys));
    link_ue_receive(ends->ue, datagram.bytes, datagram.size, ends->now);
}

static void act_as_base_station(struct ends *ends, struct input *input)
{
    struct session session = {0};

    for (unsigned step = 0; input->left > 0 && step < MAX_STEPS; step++) {
        wire_ack ack = NTCQ__WIRE__ACK__INIT;
        struct buffer datagram;

        welcome(ends, &session, input);
        unsigned how = take_byte(input);
        for (unsigned count = how % 4 == 3 ? 70 : how % 4; count > 0; count--)
            ends_submit(ends);
        if (how == 255)
            link_ue_finish(ends->ue);

        struct buffer payload = take_after(input, &ack.base, MAX_PAYLOAD);
        session_seal(&session, PACKET_ACK, &payload, &datagram);
        link_ue_receive(ends->ue, datagram.bytes, datagram.size, ends->now);
        ends->now += how / 4 * 20 * MILLISECOND;
        require(link_ue_tick(ends->ue, ends->now) > ends->now);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    unsigned role = take_byte(&input);
    struct ends ends;

    ends_open(&ends, role % 4 == 3);
    if (role % 2 == 0)
        act_as_user(&ends, &input, role % 4 == 2);
    else
        act_as_base_station(&ends, &input);
    ends_close(&ends);
    return 0;
}
