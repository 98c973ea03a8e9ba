/* Quantizes one channel estimate with libntcq, and rebuilds its beam from the bits.
 *
 *     cc round_trip.c $(pkg-config --cflags --libs ntcq) -lm && ./a.out
 */
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

#include <ntcq.h>

#define ANTENNAS 64

static void print_gain(const ntcq_complex *estimate, const ntcq_complex *beam,
                       const struct ntcq_outcome *outcome)
{
    double complex match = 0;

    for (size_t i = 0; i < ANTENNAS; i++)
        match += conj(estimate[i]) * beam[i];
    printf("%zu bits keep %.3f of the gain\n", outcome->bit_count,
           creal(match * conj(match)) / (outcome->norm * outcome->norm));
}

int main(void)
{
    const struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);
    uint8_t *report = malloc(ntcq_max_report_bytes(&settings));
    ntcq_complex estimate[ANTENNAS];
    ntcq_encoder *encoder = NULL;
    ntcq_decoder *decoder = NULL;
    struct ntcq_outcome outcome;
    size_t position = 0;

    for (int i = 0; i < ANTENNAS; i++) /* two paths */
        estimate[i] = (ntcq_complex)(cexp(0.7 * I * i) + 0.5 * cexp(-1.9 * I * i));

    enum ntcq_status status = report ? ntcq_encoder_create(&settings, &encoder) : NTCQ_NO_MEMORY;
    if (status == NTCQ_OK)
        status = ntcq_decoder_create(&settings, &decoder);
    if (status == NTCQ_OK)
        status = ntcq_encode(encoder, estimate, report, &outcome);
    if (status == NTCQ_OK)
        status = ntcq_decode(decoder, report, outcome.bit_count, &position);

    if (status == NTCQ_OK)
        print_gain(estimate, ntcq_decoder_beam(decoder), &outcome);
    else
        fprintf(stderr, "%s\n", ntcq_status_text(status));
    ntcq_decoder_destroy(decoder);
    ntcq_encoder_destroy(encoder);
    free(report);
    return status != NTCQ_OK;
}
