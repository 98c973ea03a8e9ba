/* Times a whole encode beside VOLK's Spiral Viterbi kernel, in trellis branches per second. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <volk/volk.h>

#include "bench.h"
#include "sim/channel.h"

#define FRAME_COUNT    256
#define ROUND_BRANCHES (1 << 24) /* at most, in the frames of one round */
#define ROUND_COUNT    41        /* ours and VOLK's alternate, so that both meet the same noise */

#define CORRECTION_PHASES  8
#define VOLK_STEPS         2048
#define VOLK_STATES        64
#define VOLK_STEP_BRANCHES 128
#define VOLK_CALLS         16

struct peer {
    _Alignas(64) unsigned char metrics[2][VOLK_STATES];
    unsigned char branch_table[VOLK_STATES];
    unsigned char symbols[2 * VOLK_STEPS];
    unsigned char decisions[VOLK_STEPS * VOLK_STATES / 8];
};

static const struct scenario {
    enum ntcq_mode mode;
    unsigned antenna_count, bits, state_count;
} scenarios[] = {
    {NTCQ_MODE_MEMORYLESS, 64, 2, 8},   {NTCQ_MODE_MEMORYLESS, 64, 1, 8},
    {NTCQ_MODE_MEMORYLESS, 64, 3, 8},   {NTCQ_MODE_MEMORYLESS, 1024, 2, 8},
    {NTCQ_MODE_DIFFERENTIAL, 64, 2, 8}, {NTCQ_MODE_MEMORYLESS, 64, 2, 16},
    {NTCQ_MODE_MEMORYLESS, 64, 2, 64},  {NTCQ_MODE_MEMORYLESS, 64, 1, 256},
    {NTCQ_MODE_MEMORYLESS, 64, 2, 256}, {NTCQ_MODE_MEMORYLESS, 64, 3, 256},
};

/* VOLK falls back to plain C, without a word, when it lacks the kernel that is asked for. */
static int has_spiral(void)
{
    volk_func_desc_t kernels = volk_8u_x4_conv_k7_r2_8u_get_func_desc();

    for (size_t i = 0; i < kernels.n_impls; i++)
        if (strcmp(kernels.impl_names[i], "spiral") == 0)
            return 1;
    return 0;
}

/* The K = 7 code with generators 171 and 133 (octal), fed with noise. */
static void peer_init(struct peer *peer)
{
    static const unsigned generators[] = {0171, 0133};
    struct random random = random_seeded(1, 0);

    memset(peer, 0, sizeof *peer);
    for (unsigned i = 0; i < VOLK_STATES; i++)
        peer->branch_table[i] = __builtin_parity(2 * (i % 32) & generators[i / 32]) ? 255 : 0;
    for (size_t i = 0; i < sizeof peer->symbols; i++)
        peer->symbols[i] = (unsigned char)random_bits(&random);
}

/* Branches per second. */
static double time_peer(struct peer *peer)
{
    double began = seconds_now();

    for (unsigned i = 0; i < VOLK_CALLS; i++)
        volk_8u_x4_conv_k7_r2_8u_manual(peer->metrics[0], peer->metrics[1], peer->symbols,
                                        peer->decisions, VOLK_STEPS, 0, peer->branch_table,
                                        "spiral");
    return (double)VOLK_CALLS * VOLK_STEPS * VOLK_STEP_BRANCHES / (seconds_now() - began);
}

/* Seconds per report. */
static double time_encoder(ntcq_encoder *encoder, const ntcq_complex *frames, size_t frame_count,
                           size_t antenna_count)
{
    uint8_t report[NTCQ_MAX_ANTENNAS];
    struct ntcq_outcome outcome;
    double began = seconds_now();

    for (size_t i = 0; i < frame_count; i++)
        if (ntcq_encode(encoder, frames + i * antenna_count, report, &outcome) != NTCQ_OK)
            abort();
    return (seconds_now() - began) / (double)frame_count;
}

static void compare(const struct ntcq_settings *settings, const ntcq_complex *frames,
                    struct peer *peer)
{
    int differential = settings->mode == NTCQ_MODE_DIFFERENTIAL;
    unsigned phases = settings->phase_count + (differential ? CORRECTION_PHASES : 0);
    double branches =
        phases * settings->antenna_count * settings->state_count * (1U << settings->bits);
    const size_t frame_count = (size_t)fmin(FRAME_COUNT, ROUND_BRANCHES / branches);
    double seconds[ROUND_COUNT];
    double peer_rates[ROUND_COUNT];
    ntcq_encoder *encoder;

    if (ntcq_encoder_create(settings, &encoder) != NTCQ_OK)
        return; /* this CPU lacks the kernel */
    for (size_t round = 0; round < ROUND_COUNT; round++) {
        seconds[round] = time_encoder(encoder, frames, frame_count, settings->antenna_count);
        peer_rates[round] = time_peer(peer);
    }
    ntcq_encoder_destroy(encoder);

    double rate = branches / median(seconds, ROUND_COUNT);
    printf("%-12s %8u %4u %6u  %-6s %10.2f %11.1f %10.1f %7.1f %6.2f\n",
           differential ? "differential" : "memoryless", settings->antenna_count, settings->bits,
           settings->state_count, kernel_names[settings->kernel],
           1e6 * median(seconds, ROUND_COUNT),
           1e9 * median(seconds, ROUND_COUNT) / settings->antenna_count, rate / 1e9,
           median(peer_rates, ROUND_COUNT) / 1e9, rate / median(peer_rates, ROUND_COUNT));
}

int main(void)
{
    static ntcq_complex frames[FRAME_COUNT * NTCQ_MAX_ANTENNAS];
    static struct peer peer;

    if (!has_spiral()) {
        fputs("this VOLK has no Spiral kernel to compare with\n", stderr);
        return 1;
    }
    peer_init(&peer);
    puts("mode         antennas bits states  kernel  us/report  ns/antenna  Gbranch/s  VOLK's  "
         "ratio");
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        struct ntcq_settings settings = ntcq_default_settings(scenarios[i].antenna_count);
        size_t count = settings.antenna_count;
        struct channel channel;

        settings.bits = scenarios[i].bits;
        settings.mode = scenarios[i].mode;
        settings.state_count = scenarios[i].state_count;
        channel_init(&channel, count, settings.mode == NTCQ_MODE_MEMORYLESS ? 0 : settings.eta, 1);
        for (size_t k = 0; k < FRAME_COUNT; k++)
            memcpy(frames + k * count, channel_next(&channel), count * sizeof *frames);
        for (settings.kernel = NTCQ_KERNEL_NEON; settings.kernel != NTCQ_KERNEL_AUTO;
             settings.kernel--)
            compare(&settings, frames, &peer);
    }
    return 0;
}
