/* Beams of one PSK point for each antenna (the paper's section V-A). */
#include <stdlib.h>

#include "baselines/per_antenna.h"
#include "sim/complex_math.h"

/* An entry, turned back by the phase of its point. */
struct term {
    double complex value;
    double phase;
    size_t antenna;
};

static double step_of(const struct per_antenna *self)
{
    return 1.0 / (1U << self->bits);
}

static void take_nearest(struct per_antenna *self, const float complex *estimate,
                         float complex *beam)
{
    const double step = step_of(self);

    for (size_t i = 0; i < self->shape.antenna_count; i++)
        beam[i] = (float complex)turned_by(step * round(carg(estimate[i]) / (2 * M_PI * step)));
}

static int by_phase(const void *a, const void *b)
{
    const double first = ((const struct term *)a)->phase;
    const double second = ((const struct term *)b)->phase;

    return (first > second) - (first < second);
}

/* The best PSK vector of all. As the common phase goes round one step, the entries cross to their
 * next points one by one, in the order of their phases, and the best is among those vectors. */
static void take_best(struct per_antenna *self, const float complex *estimate, float complex *beam)
{
    const size_t count = self->shape.antenna_count;
    const double complex crossing = turned_by(step_of(self));
    struct term terms[NTCQ_MAX_ANTENNAS];
    double complex sum = 0;
    size_t crossed_count = 0;

    take_nearest(self, estimate, beam);
    for (size_t i = 0; i < count; i++) {
        const double complex value = estimate[i] * conj(beam[i]);

        terms[i] = (struct term){value, carg(value), i};
        sum += value;
    }
    qsort(terms, count, sizeof *terms, by_phase);

    double best = power_of(sum);
    for (size_t i = 0; i < count; i++) {
        sum += (crossing - 1) * terms[i].value;
        crossed_count = power_of(sum) > best ? i + 1 : crossed_count;
        best = fmax(best, power_of(sum));
    }
    for (size_t i = 0; i < crossed_count; i++)
        beam[terms[i].antenna] *= (float complex)conj(crossing);
}

struct baseline *scalar_phase_create(const struct baseline_setup *setup, unsigned variant)
{
    (void)variant;
    return per_antenna_create(sizeof(struct per_antenna), setup, take_nearest);
}

struct baseline *psk_svq_create(const struct baseline_setup *setup, unsigned variant)
{
    (void)variant;
    return per_antenna_create(sizeof(struct per_antenna), setup, take_best);
}
