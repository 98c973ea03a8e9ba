/* Feedback of the strongest DFT beams of a line array.
 *
 * A report names one rotation of the DFT basis, a subset of its beams, the strongest of those, and
 * for each other an amplitude and a phase against the strongest. It has as many beams as fit.
 */
#include <stdlib.h>
#include <string.h>

#include "baselines/per_antenna.h"
#include "sim/channel.h"
#include "sim/complex_math.h"

#define AMPLITUDE_BITS 3 /* steps of 3 dB down from the strongest, and then 0 */
#define PHASE_BITS     3
#define OVERSAMPLING   4

struct dft_beams {
    struct per_antenna base;
    unsigned rotation_count, beam_count;
    double complex turns[OVERSAMPLING * NTCQ_MAX_ANTENNAS];
};

struct coefficient {
    double complex value;
    size_t stride; /* of its beam, through the turns */
};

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

static int by_falling_size(const void *a, const void *b)
{
    const double first = power_of(((const struct coefficient *)a)->value);
    const double second = power_of(((const struct coefficient *)b)->value);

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

/* The beam that one rotation of the basis gives. */
static void try_rotation(const struct dft_beams *self, const float complex *estimate,
                         unsigned rotation, float complex *beam)
{
    const size_t count = self->base.shape.antenna_count;
    const size_t turn_count = self->rotation_count * count;
    struct coefficient coefficients[NTCQ_MAX_ANTENNAS];

    for (size_t k = 0; k < count; k++) {
        coefficients[k] = (struct coefficient){0, k * self->rotation_count + rotation};
        for (size_t i = 0; i < count; i++)
            coefficients[k].value +=
                estimate[i] * self->turns[i * coefficients[k].stride % turn_count];
    }
    qsort(coefficients, count, sizeof *coefficients, by_falling_size);

    memset(beam, 0, count * sizeof *beam);
    for (size_t k = 0; k < self->beam_count; k++) {
        const double complex weight = quantize(coefficients[k].value / coefficients[0].value);

        for (size_t i = 0; i < count; i++)
            beam[i] += (float complex)(weight *
                                       conj(self->turns[i * coefficients[k].stride % turn_count]));
    }
}

static void take_best(struct per_antenna *base, const float complex *estimate, float complex *beam)
{
    const struct dft_beams *self = (const struct dft_beams *)base;
    const size_t count = base->shape.antenna_count;
    float complex trial[NTCQ_MAX_ANTENNAS];

    for (unsigned rotation = 0; rotation < self->rotation_count; rotation++) {
        try_rotation(self, estimate, rotation, trial);
        if (channel_gain(estimate, trial, count) > channel_gain(estimate, beam, count))
            memcpy(beam, trial, count * sizeof *beam);
    }
}

struct baseline *dft_beams_create(const struct baseline_setup *setup, unsigned variant)
{
    struct dft_beams *self = per_antenna_create(sizeof *self, setup, take_best);
    const size_t count = setup->shape.antenna_count;
    unsigned rotations = OVERSAMPLING;
    unsigned beams = 1;

    (void)variant;
    if (!self)
        return NULL;
    while (rotations > 1 && bit_count(count, rotations, 1) > self->base.subband_bits)
        rotations /= 2;
    while (beams < count && bit_count(count, rotations, beams + 1) <= self->base.subband_bits)
        beams++;
    self->rotation_count = rotations;
    self->beam_count = beams;
    self->base.subband_bits = bit_count(count, rotations, beams);
    for (size_t i = 0; i < rotations * count; i++)
        self->turns[i] = turned_by(-(double)i / (double)(rotations * count));
    return &self->base.base;
}
