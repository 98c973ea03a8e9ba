/* Feedback of the strongest DFT beams, in the style of NR's Type II codebook but not that standard.
 *
 * A report names one rotation of the DFT basis, a subset of its beams, the strongest of those, and
 * for each other an amplitude and a phase against the strongest. It has as many beams as fit.
 */
#include <math.h>
#include <stdlib.h>

#include "eval/baselines/baseline.h"
#include "sim/channel.h"

#define AMPLITUDE_BITS 3 /* steps of 3 dB down from the strongest, and then 0 */
#define PHASE_BITS     3

static double bits_to_name(double log2_choices)
{
    return ceil(log2_choices - 1e-9);
}

static double bit_count(size_t antenna_count, unsigned rotation_count, unsigned beam_count)
{
    double subsets = 0;

    for (unsigned i = 0; i < beam_count; i++)
        subsets += log2((double)(antenna_count - i) / (i + 1));
    return log2(rotation_count) + bits_to_name(subsets) + bits_to_name(log2(beam_count)) +
           (beam_count - 1) * (AMPLITUDE_BITS + PHASE_BITS);
}

double baseline_dft_bit_count(const struct baselines *baselines)
{
    return bit_count(baselines->antenna_count, baselines->dft_rotation_count,
                     baselines->dft_beam_count);
}

void baseline_dft_init(struct baselines *baselines)
{
    const size_t count = baselines->antenna_count;
    const double budget = (double)(baselines->bits * count);
    unsigned rotations = DFT_OVERSAMPLING;
    unsigned beams = 1;

    while (rotations > 1 && bit_count(count, rotations, 1) > budget)
        rotations /= 2;
    while (beams < count && bit_count(count, rotations, beams + 1) <= budget)
        beams++;
    baselines->dft_rotation_count = rotations;
    baselines->dft_beam_count = beams;
    for (size_t i = 0; i < rotations * count; i++)
        baselines->dft_turns[i] = cexp(-2 * M_PI * I * (double)i / (double)(rotations * count));
}

static int by_falling_size(const void *a, const void *b)
{
    double first = cabs(*(const double complex *)a);
    double second = cabs(*(const double complex *)b);

    return (first < second) - (first > second);
}

static double complex quantize(double complex ratio)
{
    const double phase_step = 2 * M_PI / (1 << PHASE_BITS);
    double amplitude = 0;

    for (int step = 0; step < (1 << AMPLITUDE_BITS) - 1; step++)
        if (fabs(exp2(-step / 2.0) - cabs(ratio)) < fabs(amplitude - cabs(ratio)))
            amplitude = exp2(-step / 2.0);
    return amplitude * cexp(I * phase_step * round(carg(ratio) / phase_step));
}

/* |h^H f|^2 for the unit-norm beam of one rotation, whose basis is orthogonal. */
static double match_of_rotation(const struct baselines *baselines, const float complex *estimate,
                                unsigned rotation)
{
    const size_t count = baselines->antenna_count;
    const size_t turn_count = baselines->dft_rotation_count * count;
    double complex coefficients[NTCQ_MAX_ANTENNAS] = {0};
    double complex match = 0;
    double energy = 0;

    for (size_t beam = 0; beam < count; beam++) {
        const size_t stride = beam * baselines->dft_rotation_count + rotation;

        for (size_t i = 0; i < count; i++)
            coefficients[beam] += estimate[i] * baselines->dft_turns[i * stride % turn_count];
    }
    qsort(coefficients, count, sizeof *coefficients, by_falling_size);

    for (size_t beam = 0; beam < baselines->dft_beam_count; beam++) {
        double complex weight = quantize(coefficients[beam] / coefficients[0]);

        match += conj(coefficients[beam]) * weight;
        energy += pow(cabs(weight), 2);
    }
    return pow(cabs(match), 2) / (energy * (double)count);
}

double baseline_dft_gain(const struct baselines *baselines, const float complex *estimate)
{
    double best = 0;

    for (unsigned rotation = 0; rotation < baselines->dft_rotation_count; rotation++)
        best = fmax(best, match_of_rotation(baselines, estimate, rotation));
    return best / channel_energy(estimate, baselines->antenna_count);
}
