/* The quality that a user measures, and what the precoder and the schedules make of it. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "allocations.h"
#include "check.h"
#include "ntcq.h"
#include "sim/random.h"

#define ANTENNAS    18
#define SUBBANDS    11
#define LAYERS      2
#define USERS       20
#define SUBCARRIERS 48

struct cell {
    ntcq_precoder *precoder;
    struct ntcq_user users[USERS];
    ntcq_complex beams[USERS][SUBBANDS][LAYERS][ANTENNAS];
    ntcq_complex weights[USERS][SUBBANDS][LAYERS][ANTENNAS];
};

static void draw(struct random *random, ntcq_complex *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (ntcq_complex)random_gaussian(random);
}

/* Each user is 2 dB under the one before. */
static void open_cell(struct cell *cell)
{
    struct random random = random_seeded(1, 0);

    draw(&random, (ntcq_complex *)cell->beams, sizeof cell->beams / sizeof(ntcq_complex));
    for (size_t i = 0; i < USERS; i++) {
        const float power = 100 * powf(10, -0.2F * (float)i);

        cell->users[i] = (struct ntcq_user){(ntcq_complex *)cell->beams[i],
                                            (ntcq_complex *)cell->weights[i],
                                            LAYERS,
                                            {{power, power / 4}, {0.05F, 0.2F}, .rx_count = 2}};
    }
    assert_int_equal(ntcq_precoder_create(ANTENNAS, SUBBANDS, USERS * LAYERS, &cell->precoder),
                     NTCQ_OK);
}

struct totals {
    double sum, logarithms;
    unsigned longest_wait; /* in rounds */
};

static struct totals play(enum ntcq_schedule schedule)
{
    struct totals totals = {0};
    struct cell cell;
    unsigned waits[USERS] = {0};

    open_cell(&cell);
    allocated_bytes = 0;
    for (size_t round = 0; round < 200; round++) {
        assert_int_equal(ntcq_precode(cell.precoder, &(struct ntcq_policy){NTCQ_MMSE, schedule, 10},
                                      cell.users, USERS),
                         NTCQ_OK);
        for (size_t i = 0; i < USERS; i++) {
            waits[i] = cell.users[i].rank > 0 ? 0 : waits[i] + 1;
            totals.longest_wait = waits[i] > totals.longest_wait ? waits[i] : totals.longest_wait;
            for (size_t layer = 0; layer < LAYERS; layer++)
                assert_int_equal(cell.weights[i][round % SUBBANDS][layer][0] != 0,
                                 layer < cell.users[i].rank);
        }
    }
    assert_int_equal(allocated_bytes, 0);
    for (size_t i = 0; i < USERS; i++) {
        totals.sum += cell.users[i].mean_rate;
        totals.logarithms += logf(cell.users[i].mean_rate);
    }
    ntcq_precoder_destroy(cell.precoder);
    return totals;
}

TEST(each_schedule_is_best_by_its_own_measure_and_fair_starves_nobody)
{
    const struct totals all = play(NTCQ_SERVE_ALL);
    const struct totals fair = play(NTCQ_SERVE_FAIR);
    const struct totals most = play(NTCQ_SERVE_MOST);

    assert_true(most.sum > 1.2 * fair.sum && fair.sum > all.sum);
    assert_true(fair.logarithms > all.logarithms + 0.2 * USERS &&
                fair.logarithms > most.logarithms);
    assert_int_equal(all.longest_wait, 0);
    assert_in_range(fair.longest_wait, 1, 40);
    assert_int_equal(most.longest_wait, 200);
}

TEST(a_user_who_fades_is_soon_served_again)
{
    struct cell cell;
    unsigned wait = 0;

    open_cell(&cell);
    for (size_t i = 0; i < 3; i++)
        cell.users[i] =
            (struct ntcq_user){cell.users[0].beams, cell.users[i].weights, 1, {{10}, {0.1F}}};
    for (unsigned round = 0; round < 300 || cell.users[0].rank == 0; round++) {
        cell.users[0].quality.power[0] = round < 299 ? 10 : 1e-5F;
        wait += round >= 299;
        ntcq_precode(cell.precoder, &(struct ntcq_policy){NTCQ_MMSE, NTCQ_SERVE_FAIR, 10},
                     cell.users, 3);
        assert_in_range(wait, 0, 100);
    }
    ntcq_precoder_destroy(cell.precoder);
}

TEST(a_user_alone_expects_its_snr_by_its_own_noise_or_else_by_the_policy)
{
    struct cell cell;

    open_cell(&cell);
    cell.users[0].layer_count = 1;
    for (enum ntcq_weighting weighting = 0; weighting <= NTCQ_MMSE; weighting++) {
        for (int snr_db = -80; snr_db <= 60; snr_db += 20) {
            const struct ntcq_policy policy = {weighting, NTCQ_SERVE_FAIR, snr_db};

            cell.users[0].quality.noise = 0;
            ntcq_precode(cell.precoder, &policy, cell.users, 1);
            assert_between(cell.users[0].sinr_db[0] - (float)snr_db, 19.99, 20.01);
            cell.users[0].quality.noise = 10;
            ntcq_precode(cell.precoder, &policy, cell.users, 1);
            assert_between(cell.users[0].sinr_db[0], 9.99, 10.01);
        }
    }
    ntcq_precoder_destroy(cell.precoder);
}

TEST(any_quality_and_any_beams_give_finite_weights)
{
    static const float values[] = {0, -1, 1e-40F, 0.5F, 1, 1e38F, INFINITY, NAN};
    struct random random = random_seeded(2, 0);
    struct cell cell;

    open_cell(&cell);
    memcpy(cell.beams[1], cell.beams[0], sizeof cell.beams[0]);
    memset(cell.beams[2], 0, sizeof cell.beams[0]);
    cell.beams[3][0][0][0] = NAN;
    for (unsigned round = 0; round < 120; round++) {
        const struct ntcq_policy policy = {round % 4, round % 3, 75.0 * (round % 5) - 150};
        struct ntcq_user *user = &cell.users[round % USERS];
        float *fields[] = {user->quality.power, user->quality.miss + 1, user->quality.power + 1,
                           &user->quality.noise, &user->mean_rate};

        for (size_t i = 0; i < COUNT_OF(fields); i++)
            *fields[i] = values[(size_t)(random_uniform(&random) * 8)];
        assert_int_equal(ntcq_precode(cell.precoder, &policy, cell.users, USERS), NTCQ_OK);
        assert_int_equal(cell.users[2].rank, 0);
        for (size_t i = 0; i < sizeof cell.weights / sizeof(float); i++)
            assert_true(fabsf(((const float *)cell.weights)[i]) <= 1.001F);
        for (size_t i = 0; i < USERS; i++)
            assert_true(isfinite(cell.users[i].rate + cell.users[i].sinr_db[0]));
    }
    cell.users[0].layer_count = LAYERS + 1;
    assert_int_equal(ntcq_precode(cell.precoder, &(struct ntcq_policy){0}, cell.users, USERS),
                     NTCQ_BAD_LENGTH);
    assert_int_equal(
        ntcq_precode(cell.precoder, &(struct ntcq_policy){.snr_db = NAN}, cell.users, 1),
        NTCQ_BAD_SETTINGS);
    ntcq_precoder_destroy(cell.precoder);
}

TEST(a_quality_keeps_its_bits_and_comes_back_within_half_a_decibel)
{
    const struct ntcq_quality quality = {{3e-9F, 20, 7, 1}, {0.01F, 0.1F, 0.5F, 0.7F}, 0, 5};
    const uint64_t bits = ntcq_quality_pack(&quality, 4);
    const struct ntcq_quality back = ntcq_quality_unpack(bits, 4);

    assert_int_equal(ntcq_quality_pack(&quality, 1), 6 << 13 | 427 << 3 | 2 << 1);
    assert_int_equal(bits >> ntcq_quality_bits(4), 0);
    assert_true(back.noise == 0 && back.rx_count == 4 && ntcq_quality_unpack(0, 1).power[0] == 0);
    assert_int_not_equal(ntcq_quality_pack(&(struct ntcq_quality){0}, 1), 0);
    for (size_t i = 0; i < 4; i++) {
        assert_between(back.power[i] / quality.power[i], 0.89, 1.123);
        assert_between(back.miss[i] / quality.miss[i], 0.89, 1.123);
    }
}

/* The channel is the first antenna's direction, and the beam leans toward the second. */
static struct ntcq_quality measure(float miss, float noise, float scale)
{
    const struct ntcq_matrix_settings matrix = {ANTENNAS, 1, SUBCARRIERS, SUBCARRIERS};
    const ntcq_complex beam[ANTENNAS] = {sqrtf(1 - miss), sqrtf(miss)};
    ntcq_complex estimate[SUBCARRIERS][ANTENNAS];
    const size_t count = sizeof estimate / sizeof(ntcq_complex);
    struct random random = random_seeded(3, 0);
    ntcq_meter *meter;

    assert_int_equal(ntcq_meter_create(&matrix, &meter), NTCQ_OK);
    for (size_t frame = 0; frame < 40; frame++) {
        draw(&random, (ntcq_complex *)estimate, count);
        for (size_t i = 0; i < SUBCARRIERS; i++)
            for (size_t k = 0; k < ANTENNAS; k++)
                estimate[i][k] =
                    scale * (sqrtf(noise) * estimate[i][k] + (k == 0 ? sqrtf(ANTENNAS) : 0));
        assert_int_equal(ntcq_measure(meter, (ntcq_complex *)estimate, count, beam, ANTENNAS),
                         NTCQ_OK);
    }
    assert_int_equal(ntcq_measure(meter, (ntcq_complex *)estimate, count, beam, 1),
                     NTCQ_BAD_LENGTH);
    estimate[0][0] = NAN;
    assert_int_equal(ntcq_measure(meter, (ntcq_complex *)estimate, count, NULL, 0), NTCQ_SKIPPED);

    const struct ntcq_quality quality = ntcq_meter_quality(meter);
    ntcq_meter_destroy(meter);
    return quality;
}

TEST(the_meter_tells_what_a_beam_misses_from_the_noise_of_the_estimates)
{
    assert_between(measure(0.3F, 0, 1).miss[0], 0.299, 0.301);
    assert_between(measure(0.3F, 0, 1e-15F).power[0] * 1e30 / ANTENNAS, 0.699, 0.701);
    assert_between(measure(0.3F, 0.1F, 1e15F).miss[0], 0.27, 0.33);
    assert_between(measure(0.03F, 0.1F, 1).miss[0], 0.015, 0.045);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_schedule_is_best_by_its_own_measure_and_fair_starves_nobody),
        cmocka_unit_test(a_user_who_fades_is_soon_served_again),
        cmocka_unit_test(a_user_alone_expects_its_snr_by_its_own_noise_or_else_by_the_policy),
        cmocka_unit_test(any_quality_and_any_beams_give_finite_weights),
        cmocka_unit_test(a_quality_keeps_its_bits_and_comes_back_within_half_a_decibel),
        cmocka_unit_test(the_meter_tells_what_a_beam_misses_from_the_noise_of_the_estimates),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
