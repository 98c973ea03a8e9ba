/* Times each adaptive report beside a scalar encode with the paper's codebook: 64 antennas,
 * 2 bits. */
#include <math.h>
#include <stdio.h>

#include "bench.h"
#include "sim/channel.h"
#include "sim/multipath.h"

#define ANTENNAS    64
#define FRAME_COUNT 1000 /* from a cold start */

/* A report does the same work in each round, so its median leaves out interrupts. */
#define ROUND_COUNT 5

enum job { JOB_PLAIN, JOB_ENCODE, JOB_DECODE, JOB_COUNT };

static const struct scenario {
    const char *name;
    double eta;
    double speed; /* if not 0, the channel is multipath */
} scenarios[] = {{"i.i.d.", 0},
                 {"Gauss-Markov", 0.9881},
                 {"multipath 3 km/h", 0, 3 / 3.6},
                 {"multipath 60 km/h", 0, 60 / 3.6}};

typedef ntcq_complex frame[ANTENNAS];
typedef double timings[JOB_COUNT][FRAME_COUNT][ROUND_COUNT];

static void make_frames(const struct scenario *scenario, frame *frames)
{
    struct multipath rays;
    struct channel fading;

    channel_init(&fading, ANTENNAS, scenario->eta, 1);
    multipath_init(
        &rays,
        &(struct multipath_config){{1, ANTENNAS, 1}, 8, 0, 0, 1, scenario->speed, 2.5e9, 5e-3}, 1);
    for (size_t k = 0; k < FRAME_COUNT; k++) {
        const ntcq_complex *faded = channel_next(&fading);

        for (size_t i = 0; i < ANTENNAS; i++)
            frames[k][i] = faded[i];
        if (scenario->speed > 0)
            multipath_next(&rays, frames[k]);
    }
}

static void run_round(const struct ntcq_settings *settings, frame *frames, size_t round,
                      timings times)
{
    struct ntcq_settings paper = ntcq_default_settings(ANTENNAS);
    ntcq_encoder *encoders[2];
    ntcq_decoder *decoder;
    struct ntcq_outcome outcome;
    uint8_t report[ANTENNAS];

    paper.mode = NTCQ_MODE_MEMORYLESS;
    paper.kernel = NTCQ_KERNEL_SCALAR;
    if (ntcq_encoder_create(&paper, &encoders[JOB_PLAIN]) ||
        ntcq_encoder_create(settings, &encoders[JOB_ENCODE]) ||
        ntcq_decoder_create(settings, &decoder))
        abort();
    for (size_t k = 0; k < FRAME_COUNT; k++) {
        for (size_t job = 0; job < JOB_COUNT; job++) {
            const double began = seconds_now();

            if (job == JOB_DECODE ? ntcq_decode(decoder, report, outcome.bit_count, &(size_t){0})
                                  : ntcq_encode(encoders[job], frames[k], report, &outcome))
                abort();
            times[job][k][round] = seconds_now() - began;
        }
    }
    ntcq_encoder_destroy(encoders[JOB_PLAIN]);
    ntcq_encoder_destroy(encoders[JOB_ENCODE]);
    ntcq_decoder_destroy(decoder);
}

static void compare(const char *name, const struct ntcq_settings *settings, frame *frames)
{
    static timings times;
    double means[JOB_COUNT] = {0};
    double worst = 0;

    for (size_t round = 0; round < ROUND_COUNT; round++)
        run_round(settings, frames, round, times);
    for (size_t job = 0; job < JOB_COUNT; job++) {
        for (size_t k = 0; k < FRAME_COUNT; k++) {
            const double time = median(times[job][k], ROUND_COUNT);

            means[job] += time / FRAME_COUNT;
            worst = fmax(worst, time);
        }
    }
    printf("%-18s %-6s %9.1f %7.2f %7.2f %7.2f\n", name, kernel_names[settings->kernel],
           1e6 * means[JOB_PLAIN], means[JOB_ENCODE] / means[JOB_PLAIN],
           means[JOB_DECODE] / means[JOB_PLAIN], worst / means[JOB_PLAIN]);
}

int main(void)
{
    static frame frames[FRAME_COUNT];
    struct ntcq_settings settings = ntcq_default_settings(ANTENNAS);

    puts("adaptive mode      kernel  plain us  encode  decode   worst  (as multiples of plain)");
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        make_frames(&scenarios[i], frames);
        for (settings.kernel = NTCQ_KERNEL_NEON; settings.kernel != NTCQ_KERNEL_AUTO;
             settings.kernel--)
            if (!ntcq_check_settings(&settings))
                compare(scenarios[i].name, &settings, frames);
    }
    return 0;
}
