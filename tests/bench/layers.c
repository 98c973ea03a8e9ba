/* The time and memory of R layers over R times those of one, on CDL-C at 30 km/h with 13 subbands
 * of 32 antennas. Each layer has the same bits. */
#include <stdio.h>

#include "bench.h"
#include "ntcq_private.h"
#include "sim/cdl.h"

#define SUBBANDS    13
#define ANTENNAS    32
#define FRAME_COUNT 400
#define LAYER_BITS  100 /* in the adaptive mode */

struct ends {
    struct ntcq_settings settings;
    ntcq_reducer *reducer;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    double encoding[FRAME_COUNT], decoding[FRAME_COUNT];
};

static void open_ends(struct ends *ends, enum ntcq_mode mode, unsigned layer_count)
{
    const struct ntcq_matrix_settings matrix = {ANTENNAS, 4, SUBBANDS, .layer_count = layer_count};
    struct ntcq_settings *settings = &ends->settings;

    *settings = ntcq_default_settings(ANTENNAS);
    settings->mode = mode;
    settings->subband_count = SUBBANDS;
    settings->layer_count = layer_count;
    if (mode == NTCQ_MODE_ADAPTIVE) {
        settings->budget = LAYER_BITS * layer_count;
        settings->row_count = settings->polarization_count = 2;
    }
    if (ntcq_reducer_create(&matrix, &ends->reducer) ||
        ntcq_encoder_create(settings, &ends->encoder) ||
        ntcq_decoder_create(settings, &ends->decoder))
        abort();
}

static void time_frame(struct ends *ends, const ntcq_complex *estimate, size_t frame)
{
    ntcq_complex layers[SUBBANDS * NTCQ_MAX_LAYERS * ANTENNAS];
    uint8_t report[sizeof layers / sizeof *layers];
    struct ntcq_outcome outcome;

    if (ntcq_reduce(ends->reducer, estimate, SUBBANDS * 4 * ANTENNAS, layers,
                    sizeof layers / sizeof *layers))
        abort();

    const double began = seconds_now();
    if (ntcq_encode(ends->encoder, layers, report, &outcome))
        abort();

    const double between = seconds_now();
    if (ntcq_decode(ends->decoder, report, outcome.bit_count, &(size_t){0}))
        abort();
    ends->decoding[frame] = seconds_now() - between;
    ends->encoding[frame] = between - began;
}

static void compare(enum ntcq_mode mode, struct cdl *channel)
{
    static struct ends ends[NTCQ_MAX_LAYERS];
    ntcq_complex estimate[SUBBANDS * 4 * ANTENNAS];

    for (unsigned i = 0; i < NTCQ_MAX_LAYERS; i++)
        open_ends(&ends[i], mode, i + 1);
    for (size_t frame = 0; frame < FRAME_COUNT; frame++) {
        cdl_next(channel, estimate);
        for (size_t i = 0; i < NTCQ_MAX_LAYERS; i++)
            time_frame(&ends[i], estimate, frame);
    }
    for (unsigned i = 1; i < NTCQ_MAX_LAYERS; i++)
        printf(
            "%-13s %6u %7.2f %7.2f %7.2f\n", mode_names[mode], i + 1,
            median(ends[i].encoding, FRAME_COUNT) / median(ends->encoding, FRAME_COUNT) / (i + 1),
            median(ends[i].decoding, FRAME_COUNT) / median(ends->decoding, FRAME_COUNT) / (i + 1),
            (double)decoder_bytes(&ends[i].settings) / (double)decoder_bytes(&ends->settings) /
                (i + 1));
    for (size_t i = 0; i < NTCQ_MAX_LAYERS; i++) {
        ntcq_reducer_destroy(ends[i].reducer);
        ntcq_encoder_destroy(ends[i].encoder);
        ntcq_decoder_destroy(ends[i].decoder);
    }
}

int main(void)
{
    struct cdl_config config = {&cdl_profiles[2], .rx_count = 4,          .subband_count = SUBBANDS,
                                .spacing = 720e3, .delay_spread = 300e-9, .speed = 30 / 3.6,
                                .carrier = 3.5e9, .interval = 5e-3};

    panel_from_array((unsigned[]){2, 8, 2}, &config.panel);

    struct cdl *channel = cdl_create(&config, 1);
    if (!channel)
        return 1;
    puts("mode          layers  encode  decode   state  (for each layer, as multiples of one "
         "alone)");
    compare(NTCQ_MODE_ADAPTIVE, channel);
    compare(NTCQ_MODE_DIFFERENTIAL, channel);
    cdl_destroy(channel);
    return 0;
}
