/* Noise is alike at every delay, and new in every estimate. So it is no more than the power at the
 * emptiest delay, nor than half the change from one estimate to the next. */
#include "cell/noise_floor.h"

#include "numeric/vector.h"

#define LEAST_RUN    8  /* subcarriers */
#define MOST_COLUMNS 64 /* entries of each */
#define MEMORY       16 /* estimates */

#define MOST_SHARE    0.5 /* of the power; a higher floor may be a channel with every delay */
#define CHANGE_MARGIN 1.1

struct run {
    const ntcq_complex *first;
    size_t count;
};

/* The longest that has no unused subcarrier, since a hole would show at every delay. */
static struct run find_run(const struct matrix_shape *shape, const ntcq_complex *estimate)
{
    const size_t width = matrix_width(shape);
    struct run longest = {estimate};

    for (size_t i = 0, count = 0; i < shape->subcarrier_count; i++) {
        count = estimate[i * width] != 0 ? count + 1 : 0;
        if (count > longest.count)
            longest = (struct run){estimate + (i + 1 - count) * width, count};
    }
    return longest;
}

/* At delays that are a quarter of a turn apart, a DFT only adds up every fourth subcarrier. The
 * window is a squared parabola. `scale` brings the entries to about 1. */
VECTORIZED static void find_delays(struct run run, size_t width, double scale,
                                   double powers[FLOOR_DELAYS])
{
    const size_t count = width < MOST_COLUMNS ? width : MOST_COLUMNS;
    float sums[FLOOR_DELAYS][2 * MOST_COLUMNS] = {0};
    float delays[FLOOR_DELAYS][2 * MOST_COLUMNS];
    double weight = 0;

    for (size_t i = 0; i < run.count; i++) {
        const float *row = (const float *)(run.first + i * width);
        const double place = (double)(i + 1) / (double)(run.count + 1);
        const float factor = (float)(scale * place * place * (1 - place) * (1 - place));

        weight += (double)factor * factor * (double)count;
        for (size_t k = 0; k < 2 * count; k++)
            sums[i % FLOOR_DELAYS][k] += factor * row[k];
    }
    for (size_t k = 0; k < 2 * count; k++) {
        const float turned = (k % 2 ? 1.0F : -1.0F) * (sums[1][k ^ 1] - sums[3][k ^ 1]);

        delays[0][k] = sums[0][k] + sums[2][k] + (sums[1][k] + sums[3][k]);
        delays[1][k] = sums[0][k] - sums[2][k] + turned;
        delays[2][k] = sums[0][k] + sums[2][k] - (sums[1][k] + sums[3][k]);
        delays[3][k] = sums[0][k] - sums[2][k] - turned;
    }
    for (size_t i = 0; i < FLOOR_DELAYS; i++)
        powers[i] = vector_energy(delays[i], count) / weight;
}

/* Of what is not along the same row of the last estimate, whose phase may have been any. */
static double find_change(struct noise_floor *floor, const struct matrix_shape *shape,
                          struct run run)
{
    const size_t length = shape->antenna_count;
    double change = 0;

    for (size_t i = 0; i < FLOOR_ROWS; i++) {
        const float *row =
            (const float *)(run.first + i * run.count / FLOOR_ROWS * matrix_width(shape));
        const double energy = vector_energy(row, length);
        float *last = floor->last_rows + 2 * i * length;
        float unit[2 * NTCQ_MAX_ANTENNAS];

        vector_direction(unit, row, energy, length);
        change += energy * (1 - phasor_energy(vector_inner(last, unit, length)));
        memcpy(last, unit, length * sizeof(ntcq_complex));
    }
    return change / (double)(FLOOR_ROWS * (length - 1));
}

void noise_floor_note(struct noise_floor *floor, const struct matrix_shape *shape,
                      const ntcq_complex *estimate, double energy)
{
    const struct run run = find_run(shape, estimate);
    const double power = energy / (double)matrix_size(shape);
    double at_delays[FLOOR_DELAYS];

    if (run.count < LEAST_RUN)
        return;

    const double change = find_change(floor, shape, run);
    const double rate = 1.0 / (floor->count += floor->count < MEMORY);
    find_delays(run, matrix_width(shape), fmin(1 / sqrt(power), 1e30), at_delays);
    for (size_t i = 0; i < FLOOR_DELAYS; i++)
        floor->at_delays[i] += rate * (at_delays[i] - floor->at_delays[i]);
    floor->power += rate * (power - floor->power);
    floor->change += (change - floor->change) * (floor->count > 2 ? rate : 1);
}

double noise_floor_read(const struct noise_floor *floor)
{
    double least = INFINITY;

    for (size_t i = 0; i < FLOOR_DELAYS; i++)
        least = fmin(least, floor->at_delays[i]);
    return least < MOST_SHARE * floor->power ? fmin(least, CHANGE_MARGIN * floor->change / 2) : 0;
}
