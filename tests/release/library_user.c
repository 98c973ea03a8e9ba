/* Calls every function of a released ntcq.h, as a program that was built then would.
 *
 * Usage: library_user encode|decode MODE STATES SUBBANDS HAS_COVARIANCE
 *
 * The first line out has the default settings and the matrix's digest. Encoding then turns raw
 * frames into lines of a report, the fingerprint, the beam, the norm and the gain. Decoding turns
 * lines of one report into the first three of those. Reports and beams are in hexadecimal.
 */
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ntcq.h"

#define ANTENNAS      16
#define MOST_SUBBANDS 4
#define MOST_BYTES    256
#define RESET_FRAME   30 /* both ends start afresh before this one */

static void require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "library_user: %s\n", what);
    exit(EXIT_FAILURE);
}

static void expect(enum ntcq_status status, enum ntcq_status expected)
{
    require(status == expected, ntcq_status_text(status));
}

static void print_hex(const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        printf("%02x", ((const uint8_t *)bytes)[i]);
}

static void print_state(const struct ntcq_settings *settings, const uint8_t *report,
                        size_t bit_count, const ntcq_decoder *decoder)
{
    print_hex(report, (bit_count + 7) / 8);
    printf(" %" PRIu32 " ", ntcq_decoder_fingerprint(decoder));
    print_hex(ntcq_decoder_beam(decoder),
              sizeof(ntcq_complex) * ANTENNAS * settings->subband_count);
}

/* Those that both ends must agree on. A later encoder may search in another way. */
static void print_defaults(void)
{
    const struct ntcq_settings usual = ntcq_default_settings(ANTENNAS);

    printf("%u %u %u %d %u %u %u %u %d %.17g %u %u %u ", usual.antenna_count, usual.subband_count,
           usual.bits, (int)usual.mode, usual.budget, usual.row_count, usual.polarization_count,
           usual.state_count, (int)usual.start, usual.eta, usual.refresh_bits, usual.weight_bits,
           usual.phase_bits);
}

static ntcq_covariance *make_covariance(void)
{
    ntcq_complex matrix[ANTENNAS * ANTENNAS];
    ntcq_covariance *covariance = NULL;

    for (int row = 0; row < ANTENNAS; row++)
        for (int column = 0; column < ANTENNAS; column++)
            matrix[row * ANTENNAS + column] = 1.0F / (float)(1 << 2 * abs(row - column));
    expect(ntcq_covariance_create(matrix, ANTENNAS, &covariance), NTCQ_OK);
    return covariance;
}

static void encode(const struct ntcq_settings *settings)
{
    ntcq_complex estimate[MOST_SUBBANDS * ANTENNAS] = {0};
    const size_t frame_size = sizeof *estimate * ANTENNAS * settings->subband_count;
    uint8_t report[MOST_BYTES];
    struct ntcq_outcome outcome;
    ntcq_encoder *encoder = NULL;

    expect(ntcq_encoder_create(settings, &encoder), NTCQ_OK);
    expect(ntcq_encode(encoder, estimate, report, &outcome), NTCQ_SKIPPED);
    for (size_t frame = 0; fread(estimate, frame_size, 1, stdin) == 1; frame++) {
        if (frame == RESET_FRAME)
            ntcq_decoder_reset(ntcq_encoder_mirror(encoder));
        expect(ntcq_encode(encoder, estimate, report, &outcome), NTCQ_OK);
        print_state(settings, report, outcome.bit_count, ntcq_encoder_mirror(encoder));
        printf(" %.9g %.9g\n", outcome.norm, outcome.gain);
    }
    ntcq_encoder_destroy(encoder);
}

/* Returns the report's bytes, or 0 at the end of the input. */
static size_t read_report(uint8_t *report)
{
    char line[2 * MOST_BYTES + 2];
    const size_t size = fgets(line, sizeof line, stdin) ? strlen(line) / 2 : 0;

    for (size_t i = 0; i < size; i++)
        report[i] = (uint8_t)strtoul((char[]){line[2 * i], line[2 * i + 1], 0}, NULL, 16);
    return size;
}

/* Two decoders take turns, so each report rests on a copied state. */
static void decode(const struct ntcq_settings *settings)
{
    uint8_t report[MOST_BYTES] = {0};
    ntcq_decoder *decoders[2] = {NULL, NULL};

    for (size_t i = 0; i < 2; i++)
        expect(ntcq_decoder_create(settings, &decoders[i]), NTCQ_OK);
    for (size_t frame = 0, size = read_report(report); size; frame++, size = read_report(report)) {
        ntcq_decoder *decoder = decoders[frame % 2];
        size_t position = 0;

        expect(ntcq_decoder_copy(decoder, decoders[(frame + 1) % 2]), NTCQ_OK);
        if (frame == RESET_FRAME)
            ntcq_decoder_reset(decoder);
        expect(ntcq_decode(decoder, report, 8 * (size - 1), &position), NTCQ_TRUNCATED);
        expect(ntcq_decode(decoder, report, 8 * size, &position), NTCQ_OK);
        require(position <= 8 * size, "the report ends past its bits");
        print_state(settings, report, position, decoder);
        printf("\n");
    }
    for (size_t i = 0; i < 2; i++)
        ntcq_decoder_destroy(decoders[i]);
}

/* What came with 0.2: a frame is reduced and predicted, and its report is coded with sizes. */
static void use_the_later_functions(void)
{
    const struct ntcq_matrix_settings matrix = {ANTENNAS, .rx_count = 2};
    const struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);
    const ntcq_complex estimate[2 * ANTENNAS] = {[3] = 2, [ANTENNAS] = 1};
    ntcq_complex layer[ANTENNAS];
    uint8_t report[MOST_BYTES];
    ntcq_reducer *reducer = NULL;
    ntcq_predictor *predictors[2] = {NULL, NULL};
    ntcq_encoder *encoder = NULL;

    require(ntcq_version()[0] && !ntcq_check_matrix_settings(&matrix), "no version, or no matrix");
    expect(ntcq_reducer_create(&matrix, &reducer), NTCQ_OK);
    expect(ntcq_reduce(reducer, estimate, 2 * ANTENNAS, layer, ANTENNAS), NTCQ_OK);
    require(layer[3] != 0, "the reducer missed the strongest vector");
    ntcq_reducer_destroy(reducer);

    for (size_t i = 0; i < 2; i++)
        expect(ntcq_predictor_create(&matrix, &predictors[i]), NTCQ_OK);
    expect(ntcq_predict(predictors[0], estimate, 2 * ANTENNAS, 0, 1, NULL, 0), NTCQ_OK);
    expect(ntcq_predictor_copy(predictors[1], predictors[0]), NTCQ_OK);
    expect(ntcq_predict(predictors[1], estimate, 2 * ANTENNAS, 0, 1, NULL, 0), NTCQ_BAD_TIME);
    ntcq_predictor_reset(predictors[1]);
    expect(ntcq_predict(predictors[1], estimate, 2 * ANTENNAS, 0, 1, layer, ANTENNAS), NTCQ_OK);
    for (size_t i = 0; i < 2; i++)
        ntcq_predictor_destroy(predictors[i]);

    expect(ntcq_encoder_create(&settings, &encoder), NTCQ_OK);
    expect(ntcq_encode_sized(encoder, layer, ANTENNAS, report, sizeof report,
                             &(struct ntcq_outcome){0}),
           NTCQ_OK);
    expect(ntcq_decoder_read_beam(ntcq_encoder_mirror(encoder), layer, ANTENNAS), NTCQ_OK);
    require(layer[3] != 0 && ntcq_decoder_strengths(ntcq_encoder_mirror(encoder))[0] == 1,
            "the beam or its strength is wrong");
    ntcq_encoder_destroy(encoder);
    expect(ntcq_covariance_create_mixture(estimate, 0, 1, ANTENNAS, &(ntcq_covariance *){NULL}),
           NTCQ_BAD_SETTINGS);
}

int main(int argc, char **argv)
{
    require(argc == 6, "expected encode|decode MODE STATES SUBBANDS HAS_COVARIANCE");

    ntcq_covariance *covariance = make_covariance();
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);
    settings.mode = (enum ntcq_mode)strtoul(argv[2], NULL, 10);
    settings.state_count = (unsigned)strtoul(argv[3], NULL, 10);
    settings.subband_count = (unsigned)strtoul(argv[4], NULL, 10);
    settings.covariance = strtoul(argv[5], NULL, 10) ? covariance : NULL;

    const char *fault = ntcq_check_settings(&settings);
    require(!fault, fault);
    require(settings.subband_count <= MOST_SUBBANDS, "too many subbands");
    require(ntcq_max_report_bytes(&settings) <= MOST_BYTES, "a report needs too much room");

    use_the_later_functions();
    print_defaults();
    printf("%" PRIu64 "\n", ntcq_covariance_digest(covariance));
    if (strcmp(argv[1], "encode") == 0)
        encode(&settings);
    else
        decode(&settings);
    ntcq_covariance_destroy(covariance);
    return EXIT_SUCCESS;
}
