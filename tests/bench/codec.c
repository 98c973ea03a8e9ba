/* The floor for `ntcq encode` and `ntcq eval`: the codec's own time on the frames of a file.
 *
 * Usage: bench_codec FILE.npy MODE, for 64 antennas of complex64 and MODE as a number. It prints
 * the seconds of encoding, and those of decoding.
 */
#include <stdio.h>

#include "bench.h"

#define ANTENNAS    64
#define BLOCK       256
#define HEADER_SIZE 128

int main(int argc, char **argv)
{
    static ntcq_complex frames[BLOCK][ANTENNAS];
    static uint8_t reports[BLOCK][ANTENNAS];
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);
    FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    double encoding = 0;
    double decoding = 0;

    if (!file || fseek(file, HEADER_SIZE, SEEK_SET) != 0)
        return 2;
    settings.mode = (enum ntcq_mode)strtoul(argv[2], NULL, 10);
    if (ntcq_encoder_create(&settings, &encoder) || ntcq_decoder_create(&settings, &decoder))
        abort();

    for (size_t count; (count = fread(frames, sizeof *frames, BLOCK, file)) > 0;) {
        const double began = seconds_now();

        for (size_t i = 0; i < count; i++)
            if (ntcq_encode(encoder, frames[i], reports[i], &(struct ntcq_outcome){0}))
                abort();

        const double between = seconds_now();
        for (size_t i = 0; i < count; i++)
            if (ntcq_decode(decoder, reports[i], 8 * sizeof *reports, &(size_t){0}))
                abort();
        encoding += between - began;
        decoding += seconds_now() - between;
    }
    printf("%.6f %.6f\n", encoding, decoding);
    return fclose(file);
}
