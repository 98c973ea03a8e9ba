/* Replayed, reflected, damaged and wrongly keyed packets get no beam and change nothing. */
#include "fixture.h"

#define DELAY (10 * MILLISECOND)

/* The attacker sends from the address of user 3, which runs no UE. */
#define ATTACKER 3

static struct fixture *running_link(void)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);

    fixture_start(fixture, 0, fixture_config(fixture, 0));
    fixture_play(fixture, 20 * fixture->interval);
    return fixture;
}

static enum link_verdict attack(struct fixture *fixture, const uint8_t *bytes, size_t size)
{
    struct testbed *testbed = &fixture->testbed;

    return link_bs_receive(testbed->bs, bytes, size, &testbed->users[ATTACKER].address,
                           testbed->now);
}

/* Neither end may take it, whichever it was meant for. */
static void assert_ignored(struct fixture *fixture, const uint8_t *bytes, size_t size)
{
    assert_int_not_equal(attack(fixture, bytes, size), LINK_ACCEPTED);
    assert_false(link_ue_receive(fixture->testbed.users[0].ue, bytes, size, fixture->testbed.now));
    assert_int_equal(fixture->users[ATTACKER].sent[DOWNLINK], 0);
}

static void assert_unharmed_and_destroy(struct fixture *fixture)
{
    const struct watched_user *user = &fixture->users[0];

    fixture_play(fixture, SECOND);
    fixture_finish(fixture, 0);
    assert_int_equal(user->counts.beams, ue_counts(fixture, 0)->frames);
    assert_int_equal(ue_counts(fixture, 0)->sessions, 1);
    assert_int_equal(ue_counts(fixture, 0)->repairs, 0);
    assert_int_equal(user->events[LINK_EVENT_MOVED] + user->events[LINK_EVENT_MISMATCH], 0);
    fixture_destroy(fixture);
}

TEST(replayed_and_reflected_packets_are_ignored)
{
    struct fixture *fixture = running_link();

    fixture_play(fixture, 2 * SECOND);
    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        for (size_t i = 0; i < CAPTURED; i++) {
            struct buffer datagram = fixture->users[0].capture[direction][i];

            assert_ignored(fixture, datagram.bytes, datagram.size);
            /* Reflected, and dressed as a packet of the other direction. */
            for (datagram.bytes[0] = PACKET_HELLO; datagram.bytes[0] <= PACKET_ACK;
                 datagram.bytes[0]++)
                assert_ignored(fixture, datagram.bytes, datagram.size);
        }
    }
    assert_unharmed_and_destroy(fixture);
}

static void assert_damage_ignored(struct fixture *fixture, struct buffer datagram)
{
    for (size_t size = 0; size <= LINK_MAX_DATAGRAM; size++)
        if (size != datagram.size)
            assert_ignored(fixture, datagram.bytes, size);
    for (size_t bit = 0; bit < 8 * datagram.size; bit++) {
        datagram.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_ignored(fixture, datagram.bytes, datagram.size);
        datagram.bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
}

/* Each damaged copy arrives ahead of its original, from the hello on, when it could still count. */
TEST(every_flipped_bit_and_every_wrong_length_is_ignored)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
    const struct watched_user *user = &fixture->users[0];
    uint64_t tried[DIRECTION_COUNT] = {0};

    fixture_start(fixture, 0, fixture_config(fixture, 0));
    while (tried[DOWNLINK] < 4) {
        fixture_play(fixture, fixture->interval);
        for (size_t direction = 0; direction < DIRECTION_COUNT; direction++)
            while (tried[direction] < user->sent[direction])
                assert_damage_ignored(fixture, user->capture[direction][tried[direction]++]);
    }
    assert_unharmed_and_destroy(fixture);
}

/* Such a hello is genuine, so it may get a welcome, but nothing can follow that up. */
TEST(replayed_runs_neither_displace_a_session_nor_block_a_handshake)
{
    struct fixture *fixture = fixture_create((struct impairment){DELAY}, 1);
    struct watched_user *user = &fixture->users[0];

    for (unsigned run = 0; run < 6; run++) {
        fixture_start(fixture, 0, fixture_config(fixture, 0));
        fixture_await_beam(fixture, 0);
        testbed_stop_ue(&fixture->testbed, 0);
        fixture_play(fixture, 2 * DELAY);
    }
    const uint64_t captured = user->sent[UPLINK];
    assert_in_range(captured, 18, CAPTURED);

    fixture_start(fixture, 0, fixture_config(fixture, 0));
    for (unsigned round = 0; round < 20; round++) {
        for (size_t i = 0; i < captured; i++)
            attack(fixture, user->capture[UPLINK][i].bytes, user->capture[UPLINK][i].size);
        fixture_play(fixture, fixture->interval);
    }
    assert_int_equal(user->events[LINK_EVENT_STARTED], 7);
    assert_in_range(user->counts.beams, 14, 16);
    assert_unharmed_and_destroy(fixture);
}

TEST(a_wrong_key_or_id_gets_no_answer)
{
    struct fixture *fixture = running_link();
    const struct link_key wrong[] = {
        {.id = 0, .secret = {99}},
        {.id = 0, .secret = {1}}, /* user 1's key */
        {.id = 77, .secret = {0}},
    };

    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        struct link_ue_config config = fixture_config(fixture, ATTACKER);

        config.key = wrong[i];
        fixture_start(fixture, ATTACKER, config);
        fixture_play(fixture, SECOND);
        assert_int_equal(fixture->users[ATTACKER].sent[DOWNLINK], 0);
    }
    assert_in_range(fixture->users[ATTACKER].sent[UPLINK], 30, 33);
    assert_unharmed_and_destroy(fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(replayed_and_reflected_packets_are_ignored),
        cmocka_unit_test(every_flipped_bit_and_every_wrong_length_is_ignored),
        cmocka_unit_test(replayed_runs_neither_displace_a_session_nor_block_a_handshake),
        cmocka_unit_test(a_wrong_key_or_id_gets_no_answer),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
