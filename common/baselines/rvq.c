/* Random vector quantization, and the limit of the paper's Theorem 1 (section V-A). */
#include <string.h>

#include "baselines/per_antenna.h"
#include "sim/channel.h"
#include "sim/complex_math.h"

#define MOST_SEARCHED_BITS 16         /* beyond which the codebook is too large to search */
#define RVQ_STREAM         UINT64_MAX /* of the seed, apart from those of channels and networks */

struct rvq {
    struct per_antenna base;
    struct random random;
    double distortion; /* 1 - J, where a formula gives it */
    float complex codebook[];
};

static void search(struct per_antenna *base, const float complex *estimate, float complex *beam)
{
    const float complex *word = ((const struct rvq *)base)->codebook;
    const size_t count = base->shape.antenna_count;
    double best = 0;

    for (size_t left = (size_t)1 << base->bits * count; left > 0; left--, word += count) {
        const double gain = channel_gain(estimate, word, count);

        if (gain > best) {
            best = gain;
            memcpy(beam, word, count * sizeof *beam);
        }
    }
}

/* A random codebook has no favourite direction. So its beam is the estimate, plus an error of the
 * formula's size in any direction at right angles to that. */
static void follow_formula(struct per_antenna *base, const float complex *estimate,
                           float complex *beam)
{
    struct rvq *self = (struct rvq *)base;
    const size_t count = base->shape.antenna_count;
    const double scale = 1 / sqrt(channel_energy(estimate, count));
    double complex direction[NTCQ_MAX_ANTENNAS];
    double complex error[NTCQ_MAX_ANTENNAS];

    for (size_t i = 0; i < count; i++) {
        direction[i] = scale * estimate[i];
        error[i] = random_gaussian(&self->random);
    }
    add_scaled(error, -inner_product(direction, error, count), direction, count);

    const double size = sqrt(self->distortion / creal(inner_product(error, error, count)));
    for (size_t i = 0; i < count; i++)
        beam[i] = (float complex)(sqrt(1 - self->distortion) * direction[i] + size * error[i]);
}

static struct baseline *create(const struct baseline_setup *setup, size_t entry_count,
                               double distortion)
{
    struct rvq *self = per_antenna_create(sizeof *self + entry_count * sizeof *self->codebook,
                                          setup, entry_count ? search : follow_formula);

    if (!self)
        return NULL;
    self->random = random_seeded(setup->seed, RVQ_STREAM);
    self->distortion = distortion;
    for (size_t i = 0; i < entry_count; i++)
        self->codebook[i] = (float complex)random_gaussian(&self->random);
    return &self->base.base;
}

struct baseline *rvq_create(const struct baseline_setup *setup, unsigned variant)
{
    const size_t count = setup->shape.antenna_count;
    const size_t budget = setup->bits * count;

    (void)variant;
    return create(setup, budget <= MOST_SEARCHED_BITS ? count << budget : 0,
                  exp2(-(double)budget / (double)(count - 1)));
}

struct baseline *theorem_1_create(const struct baseline_setup *setup, unsigned variant)
{
    (void)variant;
    return create(setup, 0, exp2(-(double)setup->bits));
}
