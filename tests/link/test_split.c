/* Reports that are longer than a datagram. */
#include <math.h>
#include <string.h>

#include "fixture.h"
#include "link/assembly.h"

#define DELAY   (10 * MILLISECOND)
#define LONGEST (12 * (size_t)PIECE_CAPACITY)

static void fill_at_random(uint8_t *bytes, size_t size, struct random *random)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_bits(random);
}

TEST(any_pieces_that_are_enough_rebuild_the_report)
{
    static uint8_t report[LONGEST + MAX_OWN_PIECES];
    static uint8_t pieces[sizeof report];
    static uint8_t joined[sizeof report];
    struct random random = random_seeded(1, 0);

    for (unsigned trial = 0; trial < 200; trial++) {
        const size_t size = 1 + random_below(&random, LONGEST);
        const struct cut cut = cut_of(size, trial % 3 == 0);
        const size_t choice = trial % 2 ? MAX_PIECES : pieces_to_send(cut, 3);
        uint8_t indexes[MAX_OWN_PIECES];

        fill_at_random(report, sizeof report, &random);
        assert_in_range(cut.length, 1, PIECE_CAPACITY);
        pieces_pad(cut, report, size);
        for (size_t i = 0; i < cut.count; i++) {
            do
                indexes[i] = (uint8_t)random_below(&random, choice);
            while (memchr(indexes, indexes[i], i));
            pieces_make(cut, report, indexes[i], pieces + i * cut.length);
        }
        pieces_join(cut, pieces, indexes, joined);
        assert_memory_equal(joined, report, size);
    }
}

TEST(the_longest_envelope_leaves_room_for_a_piece)
{
    static uint8_t bits[PIECE_CAPACITY];
    wire_report report = NTCQ__WIRE__REPORT__INIT;

    report.has_step = report.has_size = report.has_piece = true;
    report.frame = report.step = (UINT64_C(1) << 53) - 1;
    report.gain = GAIN_UNIT;
    report.size = MAX_OWN_PIECES * PIECE_CAPACITY;
    report.piece = MAX_PIECES - 1;
    report.bits = (ProtobufCBinaryData){sizeof bits, bits};
    assert_in_range(protobuf_c_message_get_packed_size(&report.base), sizeof bits, MAX_PAYLOAD);

    report.has_time_ns = report.has_budget = report.has_span = report.has_pace_ns = true;
    report.budget = 8 * LINK_MAX_REPORT;
    report.span = 2 * NTCQ_MAX_AHEAD * AHEAD_UNIT;
    report.pace_ns = UINT32_MAX;
    report.bits.len -= MAX_EXTENSION;
    assert_in_range(protobuf_c_message_get_packed_size(&report.base), sizeof bits, MAX_PAYLOAD);
}

static struct fixture *start(struct impairment impairment, unsigned subband_count, unsigned repeat,
                             bool is_lossless)
{
    struct fixture *fixture = fixture_create(impairment, 1);
    struct link_ue_config config = fixture_config(fixture, 0);

    config.settings.subband_count = subband_count;
    config.settings.antenna_count = 16;
    config.settings.bits = 3;
    config.settings.phase_count = 1;
    config.repeat = repeat;
    config.is_lossless = is_lossless;
    fixture_start(fixture, 0, config);
    return fixture;
}

/* A subband is 7 bytes, so these take 1, 2 and 6 pieces. */
TEST(nearly_every_split_report_gets_through_loss)
{
    static const struct {
        struct impairment impairment;
        unsigned subband_count, repeat;
        double least_share;
    } scenarios[] = {
        {{DELAY}, 900, 0, 1},
        {{DELAY, .loss = 0.1}, 100, 3, 0.99},
        {{DELAY, .loss = 0.1}, 300, 3, 0.98},
        {{DELAY, .loss = 0.1}, 900, 3, 0.99},
        {{DELAY, .loss = 0.3}, 900, 3, 0.75},
        {{DELAY, .loss = 0.1}, 300, 0, 0.3},
        {{DELAY, 2 * MILLISECOND, .duplicate = 0.2, .corrupt = 0.1}, 300, 3, 0.98},
    };

    for (size_t i = 0; i < COUNT_OF(scenarios); i++) {
        struct fixture *fixture =
            start(scenarios[i].impairment, scenarios[i].subband_count, scenarios[i].repeat, false);
        const struct watched_user *user = &fixture->users[0];

        fixture_await_beam(fixture, 0);
        fixture_play(fixture, SECOND);
        fixture_finish(fixture, 0);
        assert_int_equal(user->counts.mismatches, 0);
        assert_int_equal(user->next_frame, ue_counts(fixture, 0)->frames);
        assert_between((double)user->beam_count / (double)user->next_frame,
                       scenarios[i].least_share, 1);
        fixture_destroy(fixture);
    }
}

TEST(a_replay_of_split_reports_loses_none)
{
    for (unsigned repeat = 0; repeat <= 3; repeat += 3) {
        struct fixture *fixture =
            start((struct impairment){DELAY, 3 * MILLISECOND, .loss = 0.3}, 900, repeat, true);
        const struct watched_user *user = &fixture->users[0];

        while (ue_counts(fixture, 0)->frames < 60 && fixture->testbed.now < 60 * SECOND)
            fixture_play(fixture, fixture->interval);
        fixture_finish(fixture, 0);
        assert_int_equal(user->unbroken_frames, 60);
        fixture_destroy(fixture);
    }
}

TEST(split_reports_go_on_after_the_base_station_restarts)
{
    for (int is_lossless = 0; is_lossless <= 1; is_lossless++) {
        struct fixture *fixture =
            start((struct impairment){DELAY, .loss = 0.1}, 300, 3, is_lossless);

        fixture_await_beam(fixture, 0);
        fixture_play(fixture, 100 * MILLISECOND);
        assert_true(testbed_start_bs(&fixture->testbed));
        assert_in_range(fixture_await_beam(fixture, 0), 0, SECOND);
        fixture_finish(fixture, 0);
        assert_int_equal(fixture->users[0].counts.mismatches, 0);
        fixture_destroy(fixture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_pieces_that_are_enough_rebuild_the_report),
        cmocka_unit_test(the_longest_envelope_leaves_room_for_a_piece),
        cmocka_unit_test(nearly_every_split_report_gets_through_loss),
        cmocka_unit_test(a_replay_of_split_reports_loses_none),
        cmocka_unit_test(split_reports_go_on_after_the_base_station_restarts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
