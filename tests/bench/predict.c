/* Times the predictor on CDL-C at 30 km/h, and gives its memory. The time for each entry shows how
 * it grows with the frame. */
#include <malloc.h>
#include <stdio.h>

#include "bench.h"
#include "sim/cdl.h"
#include "sim/random.h"

#define SETTLING    70 /* frames, until the filters have their full length */
#define FRAME_COUNT 30
#define NOISE       0.3F /* about 10 dB below the channel */

static const struct ntcq_matrix_settings shapes[] = {
    {64, 1, 1, 1, 2},    {32, 4, 52, 4, 2},    {64, 1, 273, 4, 2},
    {64, 1, 816, 12, 2}, {64, 1, 3276, 48, 2}, {64, 4, 3276, 48, 2},
};

static size_t heap_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();

    return heap.uordblks + heap.hblkhd;
}

static struct cdl *create_channel(const struct ntcq_matrix_settings *shape)
{
    struct cdl_config config = {
        &cdl_profiles[2],
        .rx_count = shape->rx_count,
        .subband_count = shape->subcarrier_count,
        .spacing = shape->subcarrier_count > 273 ? 30e3 : 180e3,
        .delay_spread = 300e-9,
        .speed = 30 / 3.6,
        .carrier = 3.5e9,
        .turn = 10,
        .interval = 5e-3,
    };

    panel_from_array((unsigned[]){2, shape->antenna_count / 4, 2}, &config.panel);
    return cdl_create(&config, 1);
}

static void measure(const struct ntcq_matrix_settings *shape)
{
    const size_t size = (size_t)shape->subcarrier_count * shape->rx_count * shape->antenna_count;
    struct cdl *channel = create_channel(shape);
    struct random random = random_seeded(1, 0);
    ntcq_complex *estimate = calloc(2 * size, sizeof *estimate);
    const size_t before = heap_bytes();
    ntcq_predictor *predictor;
    double times[FRAME_COUNT];

    if (!channel || !estimate || ntcq_predictor_create(shape, &predictor) != NTCQ_OK)
        abort();
    for (size_t k = 0; k < SETTLING + FRAME_COUNT; k++) {
        cdl_next(channel, estimate);
        for (size_t i = 0; i < size; i++)
            estimate[i] += NOISE * (ntcq_complex)random_gaussian(&random);

        const double began = seconds_now();
        if (ntcq_predict(predictor, estimate, size, (double)k, 2, estimate + size, size) != NTCQ_OK)
            abort();
        times[k % FRAME_COUNT] = seconds_now() - began;
    }

    const double time = median(times, FRAME_COUNT);
    printf("%11u %3u %8u %9.3f %12.1f %8.2f\n", shape->subcarrier_count, shape->rx_count,
           shape->antenna_count, 1e3 * time, 1e9 * time / (double)size,
           (double)(heap_bytes() - before) / (1 << 20));
    ntcq_predictor_destroy(predictor);
    cdl_destroy(channel);
    free(estimate);
}

int main(void)
{
    puts("subcarriers  rx antennas        ms  ns an entry      MiB");
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
        measure(&shapes[i]);
    return 0;
}
