/* Each impairment of the network model, against the statistics that it promises. */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "sim/network.h"

#define SENT   100000
#define PERIOD MILLISECOND

struct observed {
    double arrived, overtaken, damaged;         /* shares of what was sent */
    double mean_gap;                            /* datagrams missing in a row */
    double mean_delay, least_delay, most_delay; /* in milliseconds */
    uint64_t signature;
};

/* Both halves of a datagram hold its number, so that damage shows. */
static void take_all(struct network *network, struct observed *seen)
{
    uint32_t next = 0;
    double gaps = 0;
    int64_t last_arrival = 0;

    *seen = (struct observed){.least_delay = 1e9};
    for (struct datagram *datagram; (datagram = network_take(network, NEVER)); free(datagram)) {
        uint32_t halves[2];

        memcpy(halves, datagram->bytes, sizeof halves);
        assert_true(datagram->arrival >= last_arrival);
        last_arrival = datagram->arrival;
        seen->arrived += 1.0 / SENT;
        seen->signature = 31 * seen->signature + halves[0];
        if (halves[0] != halves[1]) {
            assert_int_equal(__builtin_popcount(halves[0] ^ halves[1]), 1);
            seen->damaged += 1.0 / SENT;
            continue;
        }

        double delay = 1e3 * in_seconds(datagram->arrival - halves[0] * PERIOD);
        seen->mean_delay += delay / SENT;
        seen->least_delay = delay < seen->least_delay ? delay : seen->least_delay;
        seen->most_delay = delay > seen->most_delay ? delay : seen->most_delay;
        seen->overtaken += (halves[0] + 1 < next) / (double)SENT;
        gaps += halves[0] > next;
        next = halves[0] >= next ? halves[0] + 1 : next;
    }
    seen->mean_gap = (1 - seen->arrived) * SENT / gaps;
}

static struct observed observe_user(struct impairment impairment, uint64_t seed, size_t user)
{
    struct network network = {.config = {.impairments[UPLINK] = impairment, .seed = seed}};
    struct network_port port = network_port(&network, user, 0);
    struct observed seen;

    assert_null(impairment_check(&impairment));
    for (uint32_t i = 0; i < SENT; i++)
        network_send(&network, &port, UPLINK, (const uint8_t *)(uint32_t[]){i, i}, 8, i * PERIOD);
    take_all(&network, &seen);
    network_free(&network);
    return seen;
}

#define observe(...) observe_user((struct impairment){__VA_ARGS__}, 1, 0)

TEST(a_perfect_link_delivers_all_at_once_and_in_order)
{
    struct observed seen = observe(0);

    assert_between(seen.arrived, 1 - 1e-9, 1 + 1e-9);
    assert_between(seen.most_delay + seen.overtaken + seen.damaged, 0, 0);
}

TEST(jitter_spreads_the_delay_evenly)
{
    struct observed seen = observe(.delay = 10 * MILLISECOND, .jitter = 4 * MILLISECOND);

    assert_between(seen.mean_delay, 9.97, 10.03);
    assert_between(seen.least_delay, 6, 6.01);
    assert_between(seen.most_delay, 13.99, 14);
    assert_between(observe(.jitter = MILLISECOND).least_delay, 0, 0);
}

TEST(independent_loss_has_geometric_gaps)
{
    struct observed seen = observe(.loss = 0.3);

    assert_between(seen.arrived, 0.695, 0.705);
    assert_between(seen.mean_gap, 1 / 0.7 - 0.02, 1 / 0.7 + 0.02);
}

TEST(burst_loss_has_its_share_and_its_length)
{
    struct observed seen = observe(.burst_loss = 0.2, .burst_length = 8);

    assert_between(seen.arrived, 0.785, 0.815);
    assert_between(seen.mean_gap, 7.5, 8.5);
    assert_non_null(impairment_check(&(struct impairment){.burst_loss = 0.9, .burst_length = 2}));
}

TEST(duplication_reordering_and_corruption_have_their_shares)
{
    assert_between(observe(.duplicate = 0.1).arrived, 1.095, 1.105);
    assert_between(observe(.reorder = 0.1, .reorder_delay = 20 * MILLISECOND).overtaken, 0.095,
                   0.105);
    assert_between(observe(.corrupt = 0.1).damaged, 0.095, 0.105);
}

/* 64 bits each millisecond are offered. */
TEST(a_rate_limit_queues_and_then_drops)
{
    struct observed seen = observe(.rate = 16e3);

    assert_between(seen.arrived, 0.25, 0.252);
    assert_between(seen.most_delay, 250, 254);
    assert_between(observe(.rate = 128e3).most_delay, 0.5, 0.5);
}

TEST(an_outage_cuts_just_its_span)
{
    struct observed seen =
        observe(.outages = {2, {{SECOND, 5 * SECOND}, {50 * SECOND, 5 * SECOND}}});

    assert_between(seen.mean_gap, 5000 - 1e-3, 5000 + 1e-3);
    assert_between(seen.arrived, 0.9 - 1e-9, 0.9 + 1e-9);
}

TEST(luck_follows_the_seed_and_the_user)
{
    const struct impairment lossy = {.loss = 0.5};
    uint64_t first = observe_user(lossy, 1, 0).signature;

    assert_int_equal(observe_user(lossy, 1, 0).signature, first);
    assert_int_not_equal(observe_user(lossy, 2, 0).signature, first);
    assert_int_not_equal(observe_user(lossy, 1, 1).signature, first);
}

TEST(datagrams_share_and_span_the_grants_of_a_trace_which_repeats)
{
    static const struct {
        int64_t sent_ms, size, left_ms; /* the last is -1 if it is dropped */
    } cases[] = {{0, 1000, 5},     {1, 400, 5},  {2, 200, 5},       {3, 1500, 20},
                 {21, 10, 25},     {40, 10, 40}, {40, 1490, 40},    {40, 1, 45},
                 {50, 60000, 320}, {51, 1, -1},  {1000, 1501, 1005}};
    struct grants *grants = malloc(sizeof *grants + 3 * sizeof(uint32_t));
    struct network network = {{{{.grants = grants}}}};
    struct arrival arrivals[2];

    grants->count = 3;
    memcpy(grants->milliseconds, (uint32_t[]){5, 5, 20}, 3 * sizeof(uint32_t));

    struct network_port port = network_port(&network, 0, 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const size_t count = route_carry(&port.routes[UPLINK], (size_t)cases[i].size,
                                         cases[i].sent_ms * MILLISECOND, arrivals);

        assert_int_equal(count ? arrivals->time / MILLISECOND : -1, cases[i].left_ms);
    }
    port = network_port(&network, 1, 0);
    assert_int_equal(route_carry(&port.routes[UPLINK], 10, 0, arrivals), 1);
    assert_int_equal(arrivals->time, 8 * MILLISECOND);
    free(grants);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(datagrams_share_and_span_the_grants_of_a_trace_which_repeats),
        cmocka_unit_test(a_perfect_link_delivers_all_at_once_and_in_order),
        cmocka_unit_test(jitter_spreads_the_delay_evenly),
        cmocka_unit_test(independent_loss_has_geometric_gaps),
        cmocka_unit_test(burst_loss_has_its_share_and_its_length),
        cmocka_unit_test(duplication_reordering_and_corruption_have_their_shares),
        cmocka_unit_test(a_rate_limit_queues_and_then_drops),
        cmocka_unit_test(an_outage_cuts_just_its_span),
        cmocka_unit_test(luck_follows_the_seed_and_the_user),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
