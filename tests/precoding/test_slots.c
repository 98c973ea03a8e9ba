/* The answers to ticks, whatever their order, and the memory that they take. */
#include <netinet/in.h>
#include <stdio.h>
#include <unistd.h>

#include "allocations.h"
#include "check.h"
#include "precoding/rounds/rounds.h"

#define PACE    (5 * MILLISECOND)
#define MAX_AGE (250 * MILLISECOND)

struct radio {
    struct rounds rounds;
    struct sink *sink;
    size_t beam_count, user_count; /* of the last slot */
    float complex first_weight;
    unsigned silent_count, clock_warning_count;
};

static void put_out(void *context, const struct sink_beam *beam)
{
    struct radio *radio = context;

    radio->beam_count++;
    radio->first_weight = beam->weights[0];
    if (radio->sink)
        radio->sink->methods->write(radio->sink, beam, NULL);
}

static void end_slot(void *context, const struct sink_slot *slot)
{
    struct radio *radio = context;

    radio->user_count = slot->user_count;
    if (radio->sink) {
        radio->sink->methods->end_slot(radio->sink, slot, NULL);
        radio->sink->methods->flush(radio->sink, NULL);
    }
}

static void on_silent(void *context, uint32_t ue)
{
    (void)ue;
    ((struct radio *)context)->silent_count++;
}

static bool on_warning(void *context, const struct round_warning *warning)
{
    ((struct radio *)context)->clock_warning_count += warning->kind == WARN_OTHER_CLOCK;
    return true;
}

static void open_radio(struct radio *radio, enum ntcq_weighting kind)
{
    *radio = (struct radio){{{{kind}, .max_age = MAX_AGE, .has_ticks = true},
                             put_out,
                             end_slot,
                             on_silent,
                             on_warning,
                             radio}};
}

/* Its two forecasts are for 2 and 4 frames after its estimate. */
static void report(struct radio *radio, uint32_t ue, size_t antenna_count, int64_t time)
{
    static const float complex beams[] = {1, 0, 0.6F, 0.8F, 0, 0, 0, 0.8F};
    const struct decoded_report taken = {
        {{ue, ue, {1, antenna_count, 1}}, .time_ns = time}, {beams, 2, 3, 4}, 2, 0, PACE, true};

    assert_true(rounds_take(&radio->rounds, &taken, 0));
}

static size_t tick(struct radio *radio, int64_t time)
{
    radio->beam_count = 0;
    radio->user_count = SIZE_MAX;
    rounds_answer(&radio->rounds, (struct tick){time, true});
    assert_int_equal(radio->beam_count, radio->user_count);
    return radio->user_count;
}

TEST(a_tick_gets_the_blend_for_its_own_time_in_any_order)
{
    static const struct {
        double frames, weight;
    } cases[] = {{3, 0.8944}, {0, 1}, {4, 0.6}, {3, 0.8944}, {3, 0.8944}, {40, 0.6}, {2, 1}};
    struct radio radio;

    open_radio(&radio, NTCQ_MATCHED);
    assert_int_equal(tick(&radio, 0), 0);
    report(&radio, 1, 2, 7 * SECOND);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(tick(&radio, 7 * SECOND + (int64_t)(cases[i].frames * PACE)), 1);
        assert_between(crealf(radio.first_weight) - cases[i].weight, -1e-4, 1e-4);
    }
    assert_int_equal(tick(&radio, 7 * SECOND - 1), 0);
    rounds_free(&radio.rounds);
}

TEST(a_slot_counts_the_users_of_every_shape_and_leaves_out_the_stale)
{
    struct radio radio;

    open_radio(&radio, NTCQ_ZF);
    report(&radio, 1, 2, 0);
    report(&radio, 2, 4, 0);
    report(&radio, 3, 2, PACE);
    assert_int_equal(tick(&radio, MAX_AGE), 3);
    assert_int_equal(tick(&radio, MAX_AGE + 1), 1);
    assert_int_equal(tick(&radio, MAX_AGE + 2), 1);
    assert_int_equal(radio.silent_count, 2);
    assert_int_equal(tick(&radio, INT64_MIN), 0);
    assert_int_equal(tick(&radio, MAX_AGE), 3);
    rounds_free(&radio.rounds);
}

TEST(a_report_from_before_a_restart_is_not_used_when_its_time_comes_again)
{
    struct radio radio;

    open_radio(&radio, NTCQ_MATCHED);
    report(&radio, 1, 2, SECOND);
    assert_int_equal(tick(&radio, SECOND + PACE), 1);
    for (int64_t time = 0; time < 2 * SECOND; time += MILLISECOND)
        assert_int_equal(tick(&radio, time), 0);
    report(&radio, 1, 2, 2 * SECOND);
    assert_int_equal(tick(&radio, 2 * SECOND + PACE), 1);
    assert_int_equal(radio.clock_warning_count, 0);

    for (int64_t time = 0; time < SECOND; time += PACE) {
        report(&radio, 1, 2, time);
        assert_int_equal(tick(&radio, 60 * SECOND + time), 0);
    }
    assert_int_equal(radio.clock_warning_count, 1);
    rounds_free(&radio.rounds);
}

TEST(the_age_of_use_is_the_mean_over_a_reports_slots)
{
    const struct sink_run run = {1, 1, {1, 2, 1}};
    struct radio radio;

    open_radio(&radio, NTCQ_MATCHED);
    report(&radio, 1, 2, 0);
    for (int64_t slot = 7; slot <= 11; slot++)
        tick(&radio, slot * MILLISECOND);
    assert_int_equal(rounds_age_of_use(&radio.rounds, &run), NEVER);
    report(&radio, 1, 2, PACE);
    report(&radio, 1, 2, 2 * PACE);
    assert_int_equal(rounds_age_of_use(&radio.rounds, &run), 9 * MILLISECOND);
    rounds_free(&radio.rounds);
}

TEST(a_tick_takes_no_memory)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int consumer = socket(AF_INET, SOCK_DGRAM, 0);
    char url[32];

    assert_int_equal(bind(consumer, (struct sockaddr *)&address, sizeof address), 0);
    getsockname(consumer, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    snprintf(url, sizeof url, "udp://127.0.0.1:%u", ntohs(address.sin_port));
    for (enum ntcq_weighting kind = 0; kind <= NTCQ_MMSE; kind++) {
        struct radio radio;

        open_radio(&radio, kind);
        radio.sink = sink_open(url, &(struct error){0});
        allocated_bytes = 0;
        for (uint32_t ue = 1; ue <= 8; ue++)
            report(&radio, ue, 4, 0);
        assert_int_not_equal(allocated_bytes, 0);
        allocated_bytes = 0;
        for (int64_t slot = 0; slot < 40; slot++) {
            report(&radio, 1, 4, 0);
            assert_int_equal(tick(&radio, slot * MILLISECOND), 8);
        }
        assert_int_equal(allocated_bytes, 0);
        radio.sink->methods->close(radio.sink, NULL);
        rounds_free(&radio.rounds);
    }
    close(consumer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tick_gets_the_blend_for_its_own_time_in_any_order),
        cmocka_unit_test(a_slot_counts_the_users_of_every_shape_and_leaves_out_the_stale),
        cmocka_unit_test(a_report_from_before_a_restart_is_not_used_when_its_time_comes_again),
        cmocka_unit_test(the_age_of_use_is_the_mean_over_a_reports_slots),
        cmocka_unit_test(a_tick_takes_no_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
