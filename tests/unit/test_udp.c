/* A busy socket whose owner is too slow for it. Each datagram takes so long that the outcome does
 * not depend on the host. */
#include "check.h"
#include "runtime/clock.h"
#include "runtime/udp.h"

#define BATCH 64

struct reader {
    struct loop loop;
    struct udp udp;
    size_t received_count, skimmed_count;
};

static void receive_slowly(struct udp *udp, const uint8_t *bytes, size_t size,
                           const struct udp_route *route)
{
    const int64_t ends = clock_now() + 200 * MICROSECOND;

    (void)bytes, (void)size, (void)route;
    ((struct reader *)udp->context)->received_count++;
    while (clock_now() < ends)
        continue;
}

static void skim(struct udp *udp, const uint8_t *bytes, size_t size, const struct udp_route *route)
{
    (void)bytes, (void)size, (void)route;
    ((struct reader *)udp->context)->skimmed_count++;
}

static void queue_and_read(struct reader *reader, size_t count)
{
    const struct udp_route to_itself = {.remote = udp_local_address(&reader->udp)};

    reader->received_count = reader->skimmed_count = 0;
    for (size_t i = 0; i < count; i++)
        assert_int_equal(udp_send(&reader->udp, (const uint8_t *)"x", 1, &to_itself), 0);
    assert_int_equal(udp_overflow_count(&reader->udp), 0);
    while (reader->received_count + reader->skimmed_count < count)
        uv_run(&reader->loop.uv, UV_RUN_ONCE);
}

TEST(a_burst_is_read_whole_and_a_standing_queue_is_skimmed)
{
    struct reader reader = {.udp = {receive_slowly, skim, .context = &reader}};
    struct error error = {0};

    assert_true(loop_open(&reader.loop, &error));
    assert_true(udp_listen(&reader.udp, &reader.loop, "127.0.0.1:0", &error));
    for (int round = 0; round < 2; round++) {
        queue_and_read(&reader, 4 * BATCH + 1);
        assert_int_equal(reader.skimmed_count, 0);
        queue_and_read(&reader, 6 * BATCH - 1);
        assert_int_equal(reader.skimmed_count, BATCH - 1);
    }
    loop_close(&reader.loop);
    udp_free(&reader.udp);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_burst_is_read_whole_and_a_standing_queue_is_skimmed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
