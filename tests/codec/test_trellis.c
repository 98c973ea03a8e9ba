/* The search on the trained codebooks. */
#include <math.h>
#include <string.h>

#include "check.h"
#include "sim/channel.h"
#include "trellis/kernel.h"

#define MOST_ANTENNAS 70

struct coded {
    uint8_t report[MOST_ANTENNAS];
    size_t bit_count;
    double gain;
};

/* A bit count of 0 if this CPU lacks the kernel. */
static struct coded encode(const struct ntcq_settings *settings, const ntcq_complex *estimate)
{
    struct coded coded = {0};
    struct ntcq_outcome outcome;
    ntcq_encoder *encoder;

    if (ntcq_encoder_create(settings, &encoder) != NTCQ_OK)
        return coded;
    assert_int_equal(ntcq_encode(encoder, estimate, coded.report, &outcome), NTCQ_OK);
    ntcq_encoder_destroy(encoder);
    coded.bit_count = outcome.bit_count;
    coded.gain = outcome.gain;
    return coded;
}

static struct ntcq_settings trained(unsigned antenna_count, unsigned variant)
{
    struct ntcq_settings settings = ntcq_default_settings(antenna_count);

    settings.mode = NTCQ_MODE_MEMORYLESS;
    settings.state_count = 16U << 2 * (variant % 3);
    settings.start = variant / 3 % 4;
    settings.bits = 1 + variant / 12 % NTCQ_MAX_BITS;
    return settings;
}

static double gain_of_bits(const struct ntcq_settings *settings, const uint8_t *report,
                           size_t bit_count, const ntcq_complex *estimate)
{
    ntcq_decoder *decoder;
    size_t position = 0;

    assert_int_equal(ntcq_decoder_create(settings, &decoder), NTCQ_OK);
    assert_int_equal(ntcq_decode(decoder, report, bit_count, &position), NTCQ_OK);
    assert_int_equal(position, bit_count);

    const double gain = channel_gain(estimate, ntcq_decoder_beam(decoder), settings->antenna_count);
    ntcq_decoder_destroy(decoder);
    return gain;
}

TEST(every_kernel_gives_the_same_bits_and_the_decoder_their_gain)
{
    for (unsigned variant = 0; variant < 72; variant++) {
        struct ntcq_settings settings =
            trained(variant / 3 % 4 == 3 ? 3 : 2 + variant % 69, variant);
        struct channel channel;

        channel_init(&channel, settings.antenna_count, 0, variant);
        const ntcq_complex *estimate = channel_next(&channel);
        settings.phase_count = 2;
        settings.scale_count = 1 + variant % 2;
        settings.kernel = NTCQ_KERNEL_SCALAR;

        const struct coded plain = encode(&settings, estimate);
        assert_between(gain_of_bits(&settings, plain.report, plain.bit_count, estimate),
                       plain.gain - 1e-5, plain.gain + 1e-5);
        for (settings.kernel = NTCQ_KERNEL_AVX2; settings.kernel <= NTCQ_KERNEL_NEON;
             settings.kernel++) {
            const struct coded other = encode(&settings, estimate);

            if (other.bit_count > 0)
                assert_memory_equal(other.report, plain.report, sizeof plain.report);
        }
    }
}

#define STAGE_COUNT 4

static int32_t distance_of(const struct trellis *trellis, const struct path *path)
{
    size_t branch = path->start;
    int32_t distance = 0;

    for (size_t i = 0; i < trellis->stage_count; i++) {
        branch = branch % trellis->state_count << trellis->stages[i].bits | path->symbols[i];
        distance += stage_distance(&trellis->stages[i], branch, trellis->nearest.samples[i]);
    }
    return distance;
}

/* By trying every path. */
static int32_t least_distance(const struct trellis *trellis, unsigned start)
{
    unsigned bit_count = 0;
    int32_t least = INT32_MAX;

    for (size_t i = 0; i < trellis->stage_count; i++)
        bit_count += trellis->stages[i].bits;
    for (size_t word = 0; word < (size_t)1 << bit_count; word++) {
        struct path path = {.start = start};
        size_t rest = word;

        for (size_t i = 0; i < trellis->stage_count; rest >>= trellis->stages[i++].bits)
            path.symbols[i] = (uint8_t)(rest % (1U << trellis->stages[i].bits));

        const int32_t distance = distance_of(trellis, &path);
        least = distance < least ? distance : least;
    }
    return least;
}

/* Every pair of rates begins some search. A size of 0 makes all of a stage's branches tie. */
static int32_t search_mixed_rates(struct trellis *trellis, unsigned variant, struct path *path)
{
    const unsigned bits[STAGE_COUNT] = {1 + variant % 6, 1 + variant / 6 % 6, 2, 1};
    struct channel channel;
    int32_t nearest = FAR_AWAY;

    channel_init(&channel, STAGE_COUNT, 0, variant);
    for (size_t i = 0; i < STAGE_COUNT; i++)
        trellis_set_stage(trellis, i, bits[i], 0.1 * (double)((variant + i) % 5));
    trellis_try(trellis, (const float *)channel_next(&channel), (struct phasor){0.2, 0.1},
                (int)((size_t)7 * variant % trellis->state_count), ANY_STATE, &nearest);
    trellis_trace_back(trellis, path);
    return nearest;
}

TEST(with_mixed_rates_every_kernel_finds_the_same_nearest_path)
{
    for (unsigned variant = 0; variant < 3 * 36; variant++) {
        struct path plain = {0};

        for (enum ntcq_kernel name = NTCQ_KERNEL_SCALAR; name <= NTCQ_KERNEL_NEON; name++) {
            const struct kernel *kernel = kernel_find(name);
            struct trellis trellis;
            struct path path = {0};

            if (!kernel)
                continue;
            assert_true(
                trellis_init(&trellis, 16U << 2 * (variant / 36), STAGE_COUNT, kernel->trellis));

            const int32_t nearest = search_mixed_rates(&trellis, variant, &path);
            assert_int_equal(distance_of(&trellis, &path), nearest);
            if (name == NTCQ_KERNEL_SCALAR) {
                assert_int_equal(path.start, (size_t)7 * variant % trellis.state_count);
                assert_int_equal(least_distance(&trellis, path.start), nearest);
                plain = path;
            }
            assert_memory_equal(&path, &plain, sizeof path);
            trellis_free(&trellis);
        }
    }
}

/* The search is by distance at a few scales, so it may fall a little short of the best J. */
TEST(the_search_comes_near_the_best_of_all_reports)
{
    for (unsigned variant = 0; variant < 24; variant++) {
        struct ntcq_settings settings = trained(variant < 12 ? 6 : 3, variant);
        struct channel channel;
        double best = 0;

        channel_init(&channel, settings.antenna_count, 0, variant);
        const ntcq_complex *estimate = channel_next(&channel);
        settings.phase_count = 32;
        settings.scale_count = 8;

        const struct coded coded = encode(&settings, estimate);
        for (unsigned bits = 0; bits < 1U << coded.bit_count; bits++) {
            const unsigned top = bits << (16 - coded.bit_count);

            best =
                fmax(best, gain_of_bits(&settings, (uint8_t[]){(uint8_t)(top >> 8), (uint8_t)top},
                                        coded.bit_count, estimate));
        }
        assert_between(coded.gain, best - 0.03, best + 1e-5);
    }
}

/* Stored files depend on every point. The hash is FNV-1a. */
TEST(the_points_are_those_that_were_released)
{
    const size_t count = trained_offset(16 + 64 + 256, NTCQ_MAX_BITS + 1);
    uint64_t hash = 0xcbf29ce484222325;

    for (size_t i = 0; i < 2 * count; i++)
        hash = (hash ^ (uint8_t)trained_table[i / 2][i % 2]) * 0x100000001b3;
    assert_int_equal(hash, 0x9c1b81eac7e367c9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_gives_the_same_bits_and_the_decoder_their_gain),
        cmocka_unit_test(with_mixed_rates_every_kernel_finds_the_same_nearest_path),
        cmocka_unit_test(the_search_comes_near_the_best_of_all_reports),
        cmocka_unit_test(the_points_are_those_that_were_released),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
