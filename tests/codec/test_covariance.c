/* The spatial scheme in the library: its square root, its checks, and the two ends' agreement. */
#include <math.h>

#include "check.h"
#include "sim/channel.h"

#define ANTENNAS 12

struct matrix {
    ntcq_complex entries[ANTENNAS][ANTENNAS];
};

static struct matrix matrix_of(struct channel *channel, double eigenvalue, float scale)
{
    struct matrix matrix;

    channel_init(channel, ANTENNAS, 0.9881, 3);
    channel_set_dominant(channel, eigenvalue);
    for (size_t row = 0; row < ANTENNAS; row++)
        for (size_t column = 0; column < ANTENNAS; column++)
            matrix.entries[row][column] =
                scale * (ntcq_complex)channel_covariance(channel, row, column);
    return matrix;
}

static enum ntcq_status status_of(const struct matrix *matrix, unsigned raised_count)
{
    ntcq_covariance *covariance;
    enum ntcq_status status = ntcq_covariance_create(matrix->entries[0], ANTENNAS, &covariance);

    if (status == NTCQ_OK)
        assert_int_equal(covariance_raised_count(covariance), raised_count);
    else
        assert_null(covariance);
    ntcq_covariance_destroy(covariance);
    return status;
}

TEST(a_matrix_is_taken_regularized_or_refused)
{
    struct channel channel;
    struct matrix matrix = matrix_of(&channel, 10, 1e-30F);

    assert_int_equal(status_of(&matrix, 0), NTCQ_OK);
    matrix = matrix_of(&channel, ANTENNAS, 1e30F);
    assert_int_equal(status_of(&matrix, ANTENNAS - 1), NTCQ_OK);
    matrix = matrix_of(&channel, ANTENNAS + 0.05, 1); /* the others are -0.0045 */
    assert_int_equal(status_of(&matrix, ANTENNAS - 1), NTCQ_OK);
    matrix = matrix_of(&channel, ANTENNAS + 0.2, 1); /* and -0.018 */
    assert_int_equal(status_of(&matrix, 0), NTCQ_INDEFINITE);
    matrix = matrix_of(&channel, 10, 0);
    assert_int_equal(status_of(&matrix, 0), NTCQ_INDEFINITE);

    matrix = matrix_of(&channel, 10, 1);
    matrix.entries[2][5] += 0.01F;
    assert_int_equal(status_of(&matrix, 0), NTCQ_NOT_HERMITIAN);
    matrix.entries[2][5] = matrix.entries[5][2] = NAN;
    assert_int_equal(status_of(&matrix, 0), NTCQ_NOT_HERMITIAN);
}

/* For this model R^(1/2) c has a closed form. */
static void colour(const struct channel *channel, const ntcq_complex *white, ntcq_complex *coloured)
{
    const double others = sqrt((ANTENNAS - channel->eigenvalue) / (ANTENNAS - 1));
    double complex along = 0;

    for (size_t i = 0; i < ANTENNAS; i++)
        along += conj(channel->eigenvector[i]) * white[i];
    for (size_t i = 0; i < ANTENNAS; i++)
        coloured[i] = (ntcq_complex)(others * white[i] + (sqrt(channel->eigenvalue) - others) *
                                                             along * channel->eigenvector[i]);
}

TEST(the_beam_is_the_root_times_the_plain_beam_of_the_same_bits)
{
    struct channel channel;
    const struct matrix matrix = matrix_of(&channel, 10, 7);
    struct ntcq_settings settings = differential_settings(ANTENNAS);
    ntcq_covariance *covariance;
    ntcq_encoder *encoder;
    ntcq_decoder *decoders[2]; /* plain, and spatial */

    assert_int_equal(ntcq_decoder_create(&settings, &decoders[0]), NTCQ_OK);
    assert_int_equal(ntcq_covariance_create(matrix.entries[0], ANTENNAS, &covariance), NTCQ_OK);
    settings.covariance = covariance;
    assert_int_equal(ntcq_decoder_create(&settings, &decoders[1]), NTCQ_OK);
    assert_int_equal(ntcq_encoder_create(&settings, &encoder), NTCQ_OK);

    for (unsigned frame = 0; frame < 200; frame++) {
        const ntcq_complex *beam = ntcq_decoder_beam(decoders[1]);
        ntcq_complex expected[ANTENNAS];
        struct ntcq_outcome outcome;
        uint8_t report[8];

        assert_int_equal(ntcq_encode(encoder, channel_next(&channel), report, &outcome), NTCQ_OK);
        for (size_t i = 0; i < 2; i++)
            assert_int_equal(ntcq_decode(decoders[i], report, outcome.bit_count, &(size_t){0}),
                             NTCQ_OK);
        colour(&channel, ntcq_decoder_beam(decoders[0]), expected);
        assert_between(channel_gain(expected, beam, ANTENNAS), 1 - 1e-9, 1 + 1e-9);
        assert_between(channel_gain(channel.frame, beam, ANTENNAS) - outcome.gain, -1e-5, 1e-5);
        assert_memory_equal(beam, ntcq_decoder_beam(ntcq_encoder_mirror(encoder)), sizeof expected);
    }

    settings.antenna_count++;
    assert_non_null(ntcq_check_settings(&settings));
    ntcq_encoder_destroy(encoder);
    ntcq_decoder_destroy(decoders[0]);
    ntcq_decoder_destroy(decoders[1]);
    ntcq_covariance_destroy(covariance);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_is_taken_regularized_or_refused),
        cmocka_unit_test(the_beam_is_the_root_times_the_plain_beam_of_the_same_bits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
