/* Lays the prior's law over a block. */
#include "adaptive/format/prior.h"

#define GAIN_ROUNDS FORMAT(5)

static double falloff_at(struct falloff falloff, unsigned length, unsigned place)
{
    const unsigned distance = (place + 1) / 2;
    const double log_width = falloff.log_width + falloff.growth * binary_log(length);

    return 1 / (1 + binary_power(falloff.power * (binary_log(distance) - log_width))) +
           binary_power(falloff.log_floor) / length;
}

/* The polarizations are the array's first axis if its length is 2, or else its last one. */
static bool is_polarization(const struct grid *grid, size_t first, size_t axis)
{
    const size_t likely = grid->axes[first].length == 2 ? first : grid->axis_count - 1;

    return axis == likely && grid->axes[axis].length == 2;
}

/* From the fastest axis on, each copies what lies before it to each of its places. */
static void spread_energy(const struct prior *prior, const struct grid *grid, bool has_delays,
                          float *energies)
{
    energies[0] = 1;
    for (size_t a = grid->axis_count; a-- > 0;) {
        const struct axis *axis = &grid->axes[a];
        const bool is_delay = has_delays && a == 0;

        for (unsigned place = 1; place < axis->length; place++) {
            const float factor = (float)(is_polarization(grid, has_delays, a)
                                             ? binary_power(prior->log_polarization)
                                             : falloff_at(is_delay ? prior->delay : prior->space,
                                                          axis->length, place));

            for (size_t i = 0; i < axis->stride; i++)
                energies[place * axis->stride + i] = snapped(factor * energies[i]);
        }
    }
    energies[0] = (float)binary_power(prior->log_peak);
}

VECTORIZED void prior_means(const struct prior *prior, const struct layout *layout,
                            const struct grid *grid, float *restrict means)
{
    const double bit_count = (double)layout_bits(layout, 0);
    const double log_rate = binary_log(bit_count / (double)grid->size);
    const double log_sum = binary_log(bit_count) + prior->log_density + prior->crowding * log_rate;
    const double scale = binary_power(prior->log_scale);
    float energies[MAX_BLOCK] = {0};
    float slopes[MAX_BLOCK];
    double log_gain = 0;

    spread_energy(prior, grid, layout->block_subbands > 1, energies);
    for (size_t round = 0; round < GAIN_ROUNDS; round++) { /* of Newton's method */
        const float gain = (float)binary_power(log_gain);

        for (size_t i = 0; i < grid->size; i++) {
            const double grown = 1 + (double)gain * energies[i];

            means[i] = clamped((float)(scale * binary_log(grown)), 0, CLASS_COUNT);
            slopes[i] = (float)(scale - scale / grown);
        }

        const double sum = floats_sum(means, grid->size);
        log_gain += (log_sum - binary_log(sum)) * LOG_OF_2 * sum / floats_sum(slopes, grid->size);
    }
}
