/* The stated limits on memory and handshakes. The linker routes malloc and calloc through here. */
#include <stdlib.h>
#include <string.h>

#include "allocations.h"
#include "fixture.h"
#include "link/message.h"
#include "reporting/live_share.h"
#include "reporting/reporter.h"

/* The two ends with no network between them, as that allocates. */
struct ends {
    struct link_bs *bs;
    struct link_ue *ue;
    struct buffer up, down; /* the last datagram each way */
    unsigned beam_count;
};

static void send_up(void *context, const uint8_t *bytes, size_t size)
{
    struct ends *ends = context;

    ends->up.size = size;
    memcpy(ends->up.bytes, bytes, size);
}

static void send_down(void *context, const uint8_t *bytes, size_t size,
                      const struct link_address *to)
{
    struct ends *ends = context;

    (void)to;
    ends->down.size = size;
    memcpy(ends->down.bytes, bytes, size);
}

static void count_beam(void *context, const struct link_beam *beam)
{
    (void)beam;
    ((struct ends *)context)->beam_count++;
}

static void ignore_event(void *context, const struct link_event *event)
{
    (void)context, (void)event;
}

static void open_ends(struct ends *ends, struct ntcq_settings settings)
{
    *ends = (struct ends){
        .bs = link_bs_create(
            &(struct link_bs_config){60 * SECOND, ends, send_down, count_beam, ignore_event}),
        .ue = link_ue_create(
            &(struct link_ue_config){
                .settings = settings, .repeat = 3, .context = ends, .send = send_up},
            0),
    };
    assert_true(ends->bs && ends->ue);
}

static void close_ends(struct ends *ends)
{
    link_ue_destroy(ends->ue);
    link_bs_destroy(ends->bs);
}

static enum link_verdict deliver(struct ends *ends, const struct buffer *datagram, int64_t now)
{
    return link_bs_receive(ends->bs, datagram->bytes, datagram->size, &(struct link_address){{0}},
                           now);
}

static void exchange(struct ends *ends, int64_t now)
{
    link_ue_tick(ends->ue, now);
    assert_int_equal(deliver(ends, &ends->up, now), LINK_ACCEPTED);
    link_bs_tick(ends->bs, now);
    link_ue_receive(ends->ue, ends->down.bytes, ends->down.size, now);
}

#define INBOX_BYTES 5120 /* beside the bits of the reports in it */

static void check_memory(struct ntcq_settings settings, size_t most_bytes)
{
    const size_t weight_count = shape_weights(shape_of(&settings));
    struct channel channel;
    struct ends ends;

    open_ends(&ends, settings);
    allocated_bytes = 0;
    assert_true(link_bs_set_keys(ends.bs, &(struct link_key){0}, 1));
    assert_in_range(allocated_bytes, 1, 1280);

    allocated_bytes = 0;
    exchange(&ends, 0);
    assert_int_equal(allocated_bytes, 0); /* for a hello, which may be a replay */
    exchange(&ends, 0);
    assert_in_range(allocated_bytes, 64 * weight_count, most_bytes);

    allocated_bytes = 0;
    channel_init(&channel, weight_count, 0.9881, 1);
    for (int64_t frame = 0; frame < 200; frame++) {
        link_ue_submit(ends.ue, channel_next(&channel), frame * MILLISECOND);
        struct buffer forged = ends.up;

        forged.bytes[0] = frame % 2 ? PACKET_HELLO : PACKET_STATUS;
        assert_int_not_equal(deliver(&ends, &forged, frame * MILLISECOND), LINK_ACCEPTED);
        exchange(&ends, frame * MILLISECOND);
    }
    assert_int_equal(ends.beam_count, 200);
    assert_int_equal(allocated_bytes, 0);
    close_ends(&ends);
}

TEST(a_user_takes_its_stated_memory_and_packets_take_none)
{
    static const unsigned sizes[] = {2, 64, 96, 97, 1024};

    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        check_memory(differential_settings(sizes[i]), INBOX_BYTES + 3584 + 78 * sizes[i]);
        check_memory(ntcq_default_settings(sizes[i]), (264 << 10) - 1280);
    }
}

TEST(each_layer_takes_its_stated_memory)
{
    struct ntcq_settings differential = differential_settings(64);
    struct ntcq_settings adaptive = ntcq_default_settings(32);

    for (unsigned count = 2; count <= NTCQ_MAX_LAYERS; count++) {
        differential.layer_count = adaptive.layer_count = count;
        check_memory(differential,
                     INBOX_BYTES + (size_t)(count + 1) * 3584 + (size_t)count * 78 * 64);
        check_memory(adaptive, (size_t)count * (256 << 10));
    }
}

TEST(predicting_and_scoring_a_frame_take_no_memory)
{
    struct channel channel;
    struct frame frame = {.subcarrier_count = 1,
                          .rx_count = 1,
                          .group = 1,
                          .shape = {1, 8, 1},
                          .vectors = channel.frame,
                          .layers = channel.frame};
    const struct reporter_config config = {{{LEAD_AUTO}, .every = 1}, .pace = NEVER};
    struct reporter reporter;
    struct ends ends;

    channel_init(&channel, 8, 0.9881, 1);
    open_ends(&ends, differential_settings(8));
    assert_true(link_bs_set_keys(ends.bs, &(struct link_key){0}, 1));
    exchange(&ends, 0);
    exchange(&ends, 0);
    struct live_share *share = live_share_create(&frame, ends.ue, 1);
    assert_true(reporter_open(&reporter, &config, &frame, "", ends.ue, &(struct error){0}) &&
                share);

    for (; frame.number < 400; frame.number++) {
        const int64_t now = (int64_t)frame.number * MILLISECOND;

        if (frame.number == 50) /* the timeline has grown to the reports between two acks */
            allocated_bytes = 0;
        channel_next(&channel);
        reporter_note_arrival(&reporter, now);
        reporter_encode(&reporter, now);
        reporter_send(&reporter, now);
        live_share_keep(share, now);
        exchange(&ends, now);
        live_share_settle(share, 0, now);
    }
    assert_int_equal(allocated_bytes, 0);
    assert_in_range(link_ue_counts(ends.ue)->share.frame_count, 350, 400);
    assert_between(link_ue_counts(ends.ue)->ahead, 0.5, 0.6);
    live_share_destroy(share);
    reporter_close(&reporter);
    close_ends(&ends);
}

static struct buffer make_hello(uint32_t id, uint64_t time_us)
{
    const struct ntcq_settings settings = differential_settings(8);
    wire_settings wire = settings_to_wire(&settings);
    wire_hello hello = NTCQ__WIRE__HELLO__INIT;
    struct noise_handshake handshake;
    struct buffer payload;
    struct buffer datagram;

    hello.time_us = time_us;
    hello.settings = &wire;
    message_pack(&hello.base, &payload);
    greeting_begin(&handshake, &(struct link_key){.id = id}, LINK_VERSION);
    noise_write_first(&handshake, payload.bytes, payload.size,
                      greeting_frame(&datagram, PACKET_HELLO, LINK_VERSION, id, payload.size));
    return datagram;
}

static void admit_every_user(struct ends *ends)
{
    struct link_key *keys = test_calloc(LINK_MAX_USERS, sizeof *keys);

    for (uint32_t id = 0; id < LINK_MAX_USERS; id++)
        keys[id].id = id;
    assert_true(link_bs_set_keys(ends->bs, keys, LINK_MAX_USERS));
    test_free(keys);
}

TEST(handshakes_are_limited_to_their_rate)
{
    struct ends ends;
    unsigned answered = 0;

    open_ends(&ends, differential_settings(8));
    admit_every_user(&ends);
    for (uint32_t i = 0; i < 2500; i++) { /* over half a second */
        struct buffer hello = make_hello(LINK_MAX_USERS - 1 - i, 1);

        answered += deliver(&ends, &hello, 200 * MICROSECOND * i) == LINK_ACCEPTED;
    }
    assert_in_range(answered, LINK_HANDSHAKES_PER_SECOND / 2,
                    LINK_HANDSHAKES_PER_SECOND / 2 + LINK_HANDSHAKE_BURST);
    close_ends(&ends);
}

TEST(one_user_cannot_use_up_the_handshakes_of_all)
{
    struct ends ends;

    open_ends(&ends, differential_settings(8));
    admit_every_user(&ends);
    for (uint32_t i = 0; i < 2 * LINK_HANDSHAKE_BURST; i++) {
        struct buffer hello = make_hello(1, i);

        deliver(&ends, &hello, 0);
    }
    struct buffer other = make_hello(2, 1);
    assert_int_equal(deliver(&ends, &other, 0), LINK_ACCEPTED);
    close_ends(&ends);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_user_takes_its_stated_memory_and_packets_take_none),
        cmocka_unit_test(each_layer_takes_its_stated_memory),
        cmocka_unit_test(predicting_and_scoring_a_frame_take_no_memory),
        cmocka_unit_test(handshakes_are_limited_to_their_rate),
        cmocka_unit_test(one_user_cannot_use_up_the_handshakes_of_all),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
