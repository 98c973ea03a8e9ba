/* Runs the codec alone between standard input and output, for builds that have nothing else.
 *
 * Usage: replay encode|decode|predict BIT_COUNT ETA SETTING... with the settings in the order of
 * read_settings(). The input begins with as many covariances as the last setting says: one matrix,
 * or in the adaptive mode the components of a mixture for frames of one block. Encoding
 * turns raw frames into reports, each padded to whole bytes, and decoding turns BIT_COUNT bits of
 * unpadded reports into raw beams, of the first forecast, followed by the last fingerprint.
 * Predicting turns raw frames into the two layers for ETA frames later, in subbands of two.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ntcq.h"

#define SETTING_COUNT 20
#define MOST_WEIGHTS  65536

static struct ntcq_settings read_settings(char **texts, unsigned *covariance_count)
{
    struct ntcq_settings made = ntcq_default_settings(2);
    unsigned mode = 0;
    unsigned start = 0;
    unsigned prior = 0;
    unsigned kernel = 0;
    unsigned *const fields[SETTING_COUNT] = {&made.antenna_count,
                                             &made.subband_count,
                                             &made.bits,
                                             &mode,
                                             &made.budget,
                                             &made.row_count,
                                             &made.polarization_count,
                                             &made.state_count,
                                             &start,
                                             &made.refresh_bits,
                                             &made.weight_bits,
                                             &made.phase_bits,
                                             &made.layer_count,
                                             &made.forecast_count,
                                             &prior,
                                             &made.fft_order,
                                             &made.phase_count,
                                             &made.scale_count,
                                             &kernel,
                                             covariance_count};

    made.eta = strtod(*texts++, NULL);
    for (size_t i = 0; i < SETTING_COUNT; i++)
        *fields[i] = (unsigned)strtoul(texts[i], NULL, 10);
    made.mode = (enum ntcq_mode)mode;
    made.start = (enum ntcq_start)start;
    made.prior = (enum ntcq_prior)prior;
    made.kernel = (enum ntcq_kernel)kernel;
    return made;
}

static size_t weight_count(const struct ntcq_settings *settings)
{
    return (size_t)settings->subband_count * settings->layer_count * settings->antenna_count;
}

static bool read_covariance(const struct ntcq_settings *settings, unsigned count,
                            ntcq_complex *entries, ntcq_covariance **covariance)
{
    const bool is_mixture = settings->mode == NTCQ_MODE_ADAPTIVE;
    const unsigned antennas = settings->antenna_count;
    const size_t side = antennas + (is_mixture ? settings->subband_count : 0);

    if (fread(entries, side * side * sizeof *entries, count, stdin) != count)
        return false;
    return (is_mixture ? ntcq_covariance_create_mixture(entries, count, settings->subband_count,
                                                        antennas, covariance)
                       : ntcq_covariance_create(entries, antennas, covariance)) == NTCQ_OK;
}

static bool encode(const struct ntcq_settings *settings, ntcq_complex *frame, uint8_t *report)
{
    const size_t count = weight_count(settings);
    struct ntcq_outcome outcome;
    ntcq_encoder *encoder;
    bool is_good = ntcq_encoder_create(settings, &encoder) == NTCQ_OK;

    while (is_good && fread(frame, sizeof *frame, count, stdin) == count)
        is_good = ntcq_encode(encoder, frame, report, &outcome) == NTCQ_OK &&
                  fwrite(report, (outcome.bit_count + 7) / 8, 1, stdout) == 1;
    ntcq_encoder_destroy(encoder);
    return is_good;
}

static bool decode(const struct ntcq_settings *settings, uint8_t *bits, size_t bit_count)
{
    const size_t count = weight_count(settings);
    ntcq_decoder *decoder;
    bool is_good = ntcq_decoder_create(settings, &decoder) == NTCQ_OK &&
                   fread(bits, (bit_count + 7) / 8, 1, stdin) == 1;

    for (size_t position = 0; is_good && position < bit_count;)
        is_good = ntcq_decode(decoder, bits, bit_count, &position) == NTCQ_OK &&
                  fwrite(ntcq_decoder_beam(decoder), sizeof(ntcq_complex), count, stdout) == count;
    is_good = is_good && fwrite(&(uint32_t){ntcq_decoder_fingerprint(decoder)}, sizeof(uint32_t), 1,
                                stdout) == 1;
    ntcq_decoder_destroy(decoder);
    return is_good;
}

static bool predict(const struct ntcq_settings *settings, ntcq_complex *frame)
{
    const size_t count = (size_t)settings->subband_count * settings->antenna_count;
    const struct ntcq_matrix_settings shape = {settings->antenna_count, 1, settings->subband_count,
                                               2, .layer_count = 2};
    ntcq_predictor *predictor;
    bool is_good = ntcq_predictor_create(&shape, &predictor) == NTCQ_OK;

    for (unsigned k = 0; is_good && fread(frame, sizeof *frame, count, stdin) == count; k++)
        is_good = ntcq_predict(predictor, frame, count, k, settings->eta, frame + count, count) !=
                      NTCQ_OK ||
                  fwrite(frame + count, sizeof *frame, count, stdout) == count;
    ntcq_predictor_destroy(predictor);
    return is_good;
}

int main(int argc, char **argv)
{
    static ntcq_complex weights[MOST_WEIGHTS];
    static uint8_t bits[MOST_WEIGHTS];
    ntcq_covariance *covariance = NULL;
    unsigned covariance_count;

    if (argc != 4 + SETTING_COUNT)
        return 2;

    struct ntcq_settings settings = read_settings(argv + 3, &covariance_count);
    if (covariance_count && !read_covariance(&settings, covariance_count, weights, &covariance))
        return 1;
    settings.covariance = covariance;

    const bool is_good = strcmp(argv[1], "encode") == 0 ? encode(&settings, weights, bits)
                         : strcmp(argv[1], "predict") == 0
                             ? predict(&settings, weights)
                             : decode(&settings, bits, strtoul(argv[2], NULL, 10));
    ntcq_covariance_destroy(covariance);
    return is_good ? 0 : 1;
}
