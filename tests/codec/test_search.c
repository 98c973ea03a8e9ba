/* The search against exhaustive search and the paper's examples, and the kernels against each
 * other. The codes are written here from their definitions, not taken from the library. */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "check.h"
#include "sim/channel.h"

/* What 16-bit scores can add to a squared distance between unit vectors: at worst, and on
 * average. */
#define ROUNDING      4e-3
#define MEAN_ROUNDING 2e-5
#define FRAME_COUNT   8

static const char *const ungerboeck[] = {"0426", "1537", "4062", "5173",
                                         "2604", "3715", "6240", "7351"};

static double complex qam_point(unsigned subset, unsigned right_half)
{
    for (unsigned i = 2 * right_half; i < 2 * right_half + 2; i++)
        for (unsigned k = 0; k < 4; k++)
            if ((i + k) % 2 + 2 * (i % 2) + 4 * (i / 2 ^ k / 2) == subset)
                return (2.0 * i - 3 + (2.0 * k - 3) * I) / sqrt(10);
    return NAN;
}

/* The point for a symbol, which also moves the state on. */
static double complex walk(unsigned bits, unsigned *state, unsigned symbol)
{
    if (bits == 1) {
        unsigned shifted = *state << 1 | symbol; /* the generators' top bit is the newest */

        *state = shifted % 8;
        return ((__builtin_parity(shifted & 013) ? -1 : 1) +
                (__builtin_parity(shifted & 017) ? -1 : 1) * I) /
               sqrt(2);
    }

    unsigned label = (unsigned)(ungerboeck[*state][symbol % 4] - '0');
    *state = 4 * (*state % 2) + symbol % 4;
    return bits == 2 ? cexp(I * M_PI * label / 4) : qam_point(label, symbol / 4);
}

/* Returns the state that the path ends in. */
static unsigned spell_from(const struct ntcq_settings *settings, unsigned state, uint32_t symbols,
                           double complex *codeword)
{
    const unsigned bits = settings->bits;
    const unsigned count = settings->antenna_count;

    for (unsigned i = 0; i < count; i++)
        codeword[i] = walk(bits, &state, symbols >> bits * (count - 1 - i) & ((1U << bits) - 1)) /
                      sqrt(count);
    return state;
}

/* A report, read as a number, names a codeword. */
static void spell(const struct ntcq_settings *settings, uint32_t report, double complex *codeword)
{
    const unsigned symbol_bits = settings->bits * settings->antenna_count;
    unsigned state = report >> symbol_bits;

    if (settings->start == NTCQ_START_PINNED)
        report |= 1U << (symbol_bits - settings->bits);
    while (spell_from(settings, state, report, codeword) != state &&
           settings->start == NTCQ_START_TAILBITING)
        assert_true(++state < 8);
}

/* The least |h - alpha exp(j theta) c|^2 over the phases and scales, for h of unit norm. */
static double distance(const struct ntcq_settings *settings, const ntcq_complex *estimate,
                       uint32_t report)
{
    const int scale_count = settings->bits == 3 ? (int)settings->scale_count : 1;
    const int middle = scale_count / 2;
    double complex codeword[16];
    double complex match = 0;
    double energies[2] = {0};
    double least = INFINITY;

    spell(settings, report, codeword);
    for (unsigned i = 0; i < settings->antenna_count; i++) {
        match += conj(estimate[i]) * codeword[i];
        energies[0] += creal(conj(estimate[i]) * estimate[i]);
        energies[1] += creal(conj(codeword[i]) * codeword[i]);
    }

    double step = 2 * M_PI / settings->phase_count;
    double along = cabs(match) / sqrt(energies[0]) * cos(remainder(carg(match), step));
    for (int i = 0; i < scale_count; i++) {
        double scale = 1 + 0.8 * (i - middle) / scale_count;

        least = fmin(least, 1 - 2 * scale * along + scale * scale * energies[1]);
    }
    return least;
}

static uint32_t encode_as_number(const struct ntcq_settings *settings, const ntcq_complex *estimate,
                                 size_t *bit_count)
{
    ntcq_encoder *encoder;
    struct ntcq_outcome outcome;
    uint8_t bytes[4] = {0};
    double complex expected[16];
    ntcq_complex narrowed[16];

    assert_int_equal(ntcq_encoder_create(settings, &encoder), NTCQ_OK);
    assert_int_equal(ntcq_encode(encoder, estimate, bytes, &outcome), NTCQ_OK);
    uint32_t report =
        (uint32_t)bytes[0] << 24 | (uint32_t)(bytes[1] << 16 | bytes[2] << 8 | bytes[3]);
    report >>= 32 - outcome.bit_count;
    *bit_count = outcome.bit_count;

    spell(settings, report, expected);
    for (unsigned i = 0; i < settings->antenna_count; i++)
        narrowed[i] = (ntcq_complex)expected[i];
    assert_between(channel_gain(narrowed, ntcq_decoder_beam(ntcq_encoder_mirror(encoder)),
                                settings->antenna_count),
                   1 - 1e-6, 1 + 1e-6);
    ntcq_encoder_destroy(encoder);
    return report;
}

/* Returns the mean of what was added. */
static double compare_with_every_path(const struct ntcq_settings *settings, uint64_t seed)
{
    struct channel channel;
    double added = 0;

    channel_init(&channel, settings->antenna_count, 0, seed);
    for (unsigned frame = 0; frame < FRAME_COUNT; frame++) {
        const ntcq_complex *estimate = channel_next(&channel);
        double least = INFINITY;
        size_t bit_count;
        uint32_t report = encode_as_number(settings, estimate, &bit_count);

        assert_int_equal(bit_count, settings->bits * (settings->antenna_count -
                                                      (settings->start == NTCQ_START_PINNED)) +
                                        (settings->start == NTCQ_START_FREE ? 3 : 0));
        for (uint32_t other = 0; other < 1U << bit_count; other++)
            least = fmin(least, distance(settings, estimate, other));
        assert_between(distance(settings, estimate, report), least, least + ROUNDING);
        added += distance(settings, estimate, report) - least;
    }
    return added / FRAME_COUNT;
}

TEST(search_equals_exhaustive_search)
{
    static const unsigned searches[][2] = {{16, 1}, {1, 1}, {5, 4}}; /* phases, scales */
    uint64_t seed = 0;
    double added = 0;

    for (unsigned bits = 1; bits <= 3; bits++) {
        for (unsigned count = 2; count * bits <= 12; count++) {
            for (unsigned variant = 0; variant < 4 * COUNT_OF(searches); variant++) {
                struct ntcq_settings settings = differential_settings(count);

                settings.bits = bits;
                settings.mode = NTCQ_MODE_MEMORYLESS;
                settings.start = (enum ntcq_start)(variant % 4);
                settings.phase_count = searches[variant / 4][0];
                settings.scale_count = searches[variant / 4][1];
                added += compare_with_every_path(&settings, ++seed);
            }
        }
    }
    assert_between(added / (double)seed, 0, MEAN_ROUNDING);
}

static struct ntcq_settings two_stages_of_8psk(enum ntcq_start start)
{
    struct ntcq_settings settings = differential_settings(2);

    settings.mode = NTCQ_MODE_MEMORYLESS;
    settings.start = start;
    settings.phase_count = 1;
    return settings;
}

/* The paper counts states from 1: the path [1, 2, 5] has input [01, 00] and output [4, 1]. */
TEST(the_papers_example_path_is_found)
{
    const struct ntcq_settings settings = two_stages_of_8psk(NTCQ_START_ZERO);
    const ntcq_complex points[] = {-1, (1 + I) / sqrtf(2)};
    size_t bit_count;

    assert_int_equal(encode_as_number(&settings, points, &bit_count), 0x4);
    assert_int_equal(bit_count, 4);
}

/* From state 4 to state 8 the output is 011, the point (-1 + j) / sqrt(2 M). */
TEST(the_papers_example_transition_gives_its_point)
{
    const struct ntcq_settings settings = two_stages_of_8psk(NTCQ_START_FREE);
    const uint8_t report[] = {0x78}; /* start 011, then the inputs 11 and 00 */
    ntcq_decoder *decoder;
    size_t position = 0;

    assert_int_equal(ntcq_decoder_create(&settings, &decoder), NTCQ_OK);
    assert_int_equal(ntcq_decode(decoder, report, 7, &position), NTCQ_OK);
    assert_between(cabsf(ntcq_decoder_beam(decoder)[0] - (-1 + I) / 2), 0, 1e-7);
    /* Input 00 gives label 7 only from the paper's state 8. */
    assert_between(cabsf(ntcq_decoder_beam(decoder)[1] - (1 - I) / 2), 0, 1e-7);
    ntcq_decoder_destroy(decoder);
}

/* Fading, and also what brings ties and the largest metrics: constant, sparse and real vectors. */
static void awkward_frame(struct channel *channel, unsigned kind, ntcq_complex *frame)
{
    const ntcq_complex *fading = channel_next(channel);

    for (size_t i = 0; i < channel->antenna_count; i++) {
        const ntcq_complex kinds[] = {
            fading[i], fading[i], 1, i == 1, crealf(fading[i]), i % 3 ? 0 : fading[i], -1 - I,
        };
        frame[i] = kinds[kind % COUNT_OF(kinds)];
    }
}

static void compare_with_scalar(struct ntcq_settings settings, uint64_t seed)
{
    ntcq_encoder *encoders[2];
    struct channel channel;

    assert_int_equal(ntcq_encoder_create(&settings, &encoders[0]), NTCQ_OK);
    settings.kernel = NTCQ_KERNEL_SCALAR;
    assert_int_equal(ntcq_encoder_create(&settings, &encoders[1]), NTCQ_OK);
    channel_init(&channel, settings.antenna_count, 0.98, seed);

    for (unsigned kind = 0; kind < 7; kind++) {
        ntcq_complex frame[NTCQ_MAX_ANTENNAS];
        uint8_t reports[2][NTCQ_MAX_ANTENNAS] = {0};
        struct ntcq_outcome outcomes[2];

        awkward_frame(&channel, kind, frame);
        for (size_t i = 0; i < 2; i++)
            assert_int_equal(ntcq_encode(encoders[i], frame, reports[i], &outcomes[i]), NTCQ_OK);
        assert_int_equal(outcomes[0].bit_count, outcomes[1].bit_count);
        assert_memory_equal(reports[0], reports[1], sizeof reports[0]);
    }
    ntcq_encoder_destroy(encoders[0]);
    ntcq_encoder_destroy(encoders[1]);
}

static void check_kernel(enum ntcq_kernel kernel)
{
    static const unsigned sizes[] = {2, 3, 7, 20, 42, 64, 100, 255, 1024};
    struct random random = random_seeded(kernel, 0);

    for (unsigned round = 0; round < 270; round++) {
        struct ntcq_settings settings = differential_settings(sizes[round % COUNT_OF(sizes)]);

        settings.kernel = kernel;
        if (ntcq_check_settings(&settings))
            skip(); /* this CPU lacks it */
        settings.bits = 1 + round / COUNT_OF(sizes) % 3;
        settings.mode = (enum ntcq_mode)random_below(&random, 2);
        settings.start =
            (enum ntcq_start)random_below(&random, settings.antenna_count < 100 ? 4 : 3);
        settings.phase_bits = (unsigned)random_below(&random, 6);
        settings.phase_count = 1 + (unsigned)random_below(&random, 35);
        settings.scale_count = round % 5 ? 1 + round % 3 : NTCQ_MAX_SCALES;
        compare_with_scalar(settings, round);
    }
}

TEST(avx2_gives_the_scalar_bits)
{
    check_kernel(NTCQ_KERNEL_AVX2);
}

TEST(avx512_gives_the_scalar_bits)
{
    check_kernel(NTCQ_KERNEL_AVX512);
}

TEST(neon_gives_the_scalar_bits)
{
    check_kernel(NTCQ_KERNEL_NEON);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(search_equals_exhaustive_search),
        cmocka_unit_test(the_papers_example_path_is_found),
        cmocka_unit_test(the_papers_example_transition_gives_its_point),
        cmocka_unit_test(avx2_gives_the_scalar_bits),
        cmocka_unit_test(avx512_gives_the_scalar_bits),
        cmocka_unit_test(neon_gives_the_scalar_bits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
