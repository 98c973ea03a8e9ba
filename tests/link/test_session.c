/* The replay window, the end of the counter, and the size of a report's datagram. */
#include "check.h"
#include "link/message.h"

static enum session_verdict deliver(struct session *receiver, uint32_t counter)
{
    struct session sender = {.send_counter = counter};
    struct buffer payload = {0};
    struct buffer datagram;
    struct packet_header header;

    assert_true(session_seal(&sender, PACKET_STATUS, &payload, &datagram));
    assert_true(packet_read_header(datagram.bytes, datagram.size, &header));
    return session_open(receiver, &header, datagram.bytes, datagram.size, &payload);
}

TEST(each_counter_is_taken_once_within_the_window)
{
    static const struct {
        uint32_t counter;
        enum session_verdict verdict;
    } steps[] = {
        {0, SESSION_NEWEST},
        {0, SESSION_REPLAYED},
        {2, SESSION_NEWEST},
        {1, SESSION_LATE},
        {1, SESSION_REPLAYED},
        {0, SESSION_REPLAYED},
        {66, SESSION_NEWEST},
        {2, SESSION_REPLAYED},
        {3, SESSION_LATE},
        {1000, SESSION_NEWEST},
        {936, SESSION_REPLAYED},
        {937, SESSION_LATE},
        {UINT32_MAX - 1, SESSION_NEWEST},
        {0, SESSION_REPLAYED},
    };
    struct session receiver = {0};

    for (size_t i = 0; i < COUNT_OF(steps); i++)
        assert_int_equal(deliver(&receiver, steps[i].counter), steps[i].verdict);
}

TEST(a_nonce_is_never_used_twice)
{
    struct session sender = {.send_counter = UINT32_MAX - 1};
    struct buffer payload = {0};
    struct buffer datagram;

    assert_true(session_seal(&sender, PACKET_STATUS, &payload, &datagram));
    assert_false(session_seal(&sender, PACKET_STATUS, &payload, &datagram));
}

/* The longest report, after half a year of frames at 0.5 ms and a quarter of an hour skipped. */
TEST(one_report_has_at_most_56_bytes_that_are_not_feedback)
{
    uint8_t bits[385] = {0};
    wire_report report = NTCQ__WIRE__REPORT__INIT;
    struct buffer payload;

    report.frame = (UINT64_C(1) << 35) - 1;
    report.has_step = true;
    report.step = (1 << 21) - 1;
    report.bits = (ProtobufCBinaryData){sizeof bits, bits};
    report.gain = GAIN_UNIT;
    message_pack(&report.base, &payload);
    assert_in_range(DATA_OVERHEAD + payload.size - (sizeof bits - 1), DATA_OVERHEAD, 56);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_counter_is_taken_once_within_the_window),
        cmocka_unit_test(a_nonce_is_never_used_twice),
        cmocka_unit_test(one_report_has_at_most_56_bytes_that_are_not_feedback),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
