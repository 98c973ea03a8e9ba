/* A busy socket whose owner is too slow for it. Each datagram takes so long that the outcome does
 * not depend on the host. */
#include <string.h>

#include "check.h"
#include "runtime/clock.h"
#include "runtime/udp.h"

#define BATCH    ((size_t)64)
#define AT_FIRST (11 * BATCH) /* datagrams, until the queue has stood for 50 ms */

struct reader {
    struct loop loop;
    struct udp udp;
    size_t counts[UDP_SWAMPED + 1];
    size_t sent_count, wanted_count;
};

static void send_to_itself(struct reader *reader)
{
    const struct udp_route route = {.remote = udp_local_address(&reader->udp)};

    if (reader->sent_count == reader->wanted_count)
        return;
    reader->sent_count++;
    assert_int_equal(udp_send(&reader->udp, (const uint8_t *)"x", 1, &route), 0);
}

/* Each datagram brings another, so a short queue stays as long as it is. */
static void receive_slowly(struct udp *udp, const uint8_t *bytes, size_t size,
                           const struct udp_route *route)
{
    struct reader *reader = udp->context;
    const int64_t ends = clock_now() + 150 * MICROSECOND;

    (void)bytes, (void)size, (void)route;
    reader->counts[udp->pace]++;
    send_to_itself(reader);
    while (clock_now() < ends)
        continue;
}

static void check_paces(struct reader *reader, size_t keeping_up, size_t behind, size_t swamped)
{
    const size_t expected[] = {keeping_up, behind, swamped};
    const size_t *counts = reader->counts;

    memset(reader->counts, 0, sizeof reader->counts);
    reader->sent_count = 0;
    reader->wanted_count = keeping_up + behind + swamped;
    for (size_t i = 0; i < 2 * BATCH; i++)
        send_to_itself(reader);
    while (counts[UDP_KEEPING_UP] + counts[UDP_BEHIND] + counts[UDP_SWAMPED] < reader->wanted_count)
        uv_run(&reader->loop.uv, UV_RUN_ONCE);
    assert_memory_equal(counts, expected, sizeof expected);
}

TEST(a_burst_is_read_as_usual_and_a_standing_queue_in_a_hurry)
{
    struct reader reader = {.udp = {receive_slowly, .context = &reader}};
    struct error error = {0};

    assert_true(loop_open(&reader.loop, &error));
    assert_true(udp_listen(&reader.udp, &reader.loop, "127.0.0.1:0", &error));
    for (int round = 0; round < 2; round++) {
        check_paces(&reader, AT_FIRST - 1, 0, 0);
        check_paces(&reader, AT_FIRST, 100, 0);
        check_paces(&reader, AT_FIRST, 16 * BATCH, 100);
    }
    loop_close(&reader.loop);
    udp_free(&reader.udp);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_burst_is_read_as_usual_and_a_standing_queue_in_a_hurry),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
