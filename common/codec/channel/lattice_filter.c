/* Burg's recursion, one sample at a time and with forgetting. Stage m has the forward error f and
 * the last sample's backward error b, and passes on f - k b and b - conj(k) f. As |k| < 1, the
 * filter is stable whatever it is fed. A least-squares filter of this length would overfit. */
#include "channel/lattice.h"

#define MAX_AGE 1000

/* A filter's memory is MEMORY_NUMBERS / width samples, within these limits. */
#define MEMORY_NUMBERS 256
#define LEAST_MEMORY   33
#define MOST_MEMORY    100

#define SHRINKAGE 0.4F /* k is halved where |k|^2 is this many times its variance */

/* The oscillator's loop. */
#define SHIFT_GAIN    0.1F
#define DRIFT_GAIN    0.003F
#define DRIFT_KEPT    0.999F
#define LEAST_CURVE   50   /* slows the loop where the spectrum has no sharp lines */
#define MOST_SHIFT    0.1F /* radians a sample */
#define STARTUP_BOOST 3    /* at first, DRIFT_GAIN is multiplied by 1 + this */
#define STARTUP_AGE   40   /* the age at which the boost has halved */

#define FRACTION_BITS 5 /* of a step, to which a lead turns the phase */

#define IDLE_REFLECTION 1e-3F /* |k|^2 */
#define IDLE_STAGES     2     /* no more than any filter's order */

/* The first two derivatives of the likelihood, for a shift of the whole spectrum. */
struct shift_evidence {
    floats slope, curve;
};

LANEWISE struct cfloats *backward_of(const struct lattice *lattice, size_t stage)
{
    const size_t place = lattice->first + stage;

    return lattice->backward +
           (place > lattice->order ? place - lattice->order - 1 : place) * lattice->width;
}

LANEWISE void oscillate(struct oscillator *oscillator)
{
    oscillator->step = cfloats_product(oscillator->step, cfloats_small_turn(oscillator->drift));
    oscillator->phase = cfloats_unit(cfloats_product(oscillator->phase, oscillator->step));
}

LANEWISE void steer(struct oscillator *oscillator, struct shift_evidence evidence, size_t age)
{
    const floats shift = floats_max(
        floats_min(evidence.slope / (evidence.curve + LEAST_CURVE), floats_all(MOST_SHIFT)),
        floats_all(-MOST_SHIFT));
    const float boost = 1 + STARTUP_BOOST / (1 + (float)(age * age) / (STARTUP_AGE * STARTUP_AGE));

    oscillator->step = cfloats_unit(
        cfloats_product(oscillator->step, cfloats_small_turn(SHIFT_GAIN * sqrtf(boost) * shift)));
    oscillator->drift = floats_snapped(DRIFT_KEPT * oscillator->drift + DRIFT_GAIN * boost * shift);
}

/* A complex factor for each lane, in the form that multiplies a wide vector of both parts. */
struct factor {
    wide straight, crossed;
};

LANEWISE struct factor factor_of(struct cfloats k)
{
    return (struct factor){wide_of(k.re, k.re), wide_of(-k.im, k.im)};
}

/* Sums of f conj(b), and of |f|^2 + |b|^2. */
struct error_sums {
    struct cfloats cross;
    floats energy;
};

LANEWISE struct error_sums sum_errors(const struct cfloats *forward, const struct cfloats *backward,
                                      size_t width)
{
    wide straight = {0};
    wide crossed = {0};
    wide energy = {0};

    for (size_t i = 0; i < width; i++) {
        const wide f = wide_load(forward + i);
        const wide b = wide_load(backward + i);

        straight = wide_sum(straight, wide_product(b, f));
        crossed = wide_sum(crossed, wide_product(b, wide_swapped(f)));
        energy = wide_sum(energy, wide_sum(wide_product(f, f), wide_product(b, b)));
    }
    return (struct error_sums){
        {wide_low(straight) + wide_high(straight), wide_low(crossed) - wide_high(crossed)},
        wide_low(energy) + wide_high(energy)};
}

LANEWISE void reflect(struct cfloats reflection, struct cfloats *restrict forward,
                      struct cfloats *restrict backward, size_t width)
{
    const struct factor k = factor_of(reflection);

    for (size_t i = 0; i < width; i++) {
        const wide f = wide_load(forward + i);
        const wide b = wide_load(backward + i);

        wide_store(forward + i,
                   wide_difference(f, wide_sum(wide_product(k.straight, b),
                                               wide_product(k.crossed, wide_swapped(b)))));
        wide_store(backward + i,
                   wide_difference(b, wide_difference(wide_product(k.straight, f),
                                                      wide_product(k.crossed, wide_swapped(f)))));
    }
}

/* Adds this sample to stage m's sums, and finds its k anew. */
LANEWISE void adapt(const struct lattice *lattice, size_t m, float kept, struct error_sums sums,
                    struct shift_evidence *evidence)
{
    struct lattice_stage *stage = &lattice->stages[m];
    const struct cfloats cross = sums.cross;
    const floats energy = sums.energy;

    stage->cross =
        cfloats_snapped(cfloats_sum(cfloats_scaled(stage->cross, floats_all(kept)), cross));
    stage->energy = kept * stage->energy + (energy / 2 + LEAST_ENERGY);
    stage->count = kept * stage->count + 1;

    /* A shift of the spectrum turns this stage's k by m + 1 times as much. */
    const float lag = (float)(m + 1);
    const floats scale = 1 / stage->energy;
    const floats before = cfloats_energy(stage->reflection);
    const floats sharpness = lag / (1.001F - before);
    evidence->slope +=
        sharpness * stage->count * scale * cfloats_match(stage->reflection, cross).im;
    evidence->curve += sharpness * lag * before;

    const struct cfloats k = cfloats_scaled(stage->cross, scale);
    const floats strength = cfloats_energy(k);
    const floats variance = (1.000001F - strength) / (stage->count * (float)lattice->width);
    stage->reflection =
        cfloats_snapped(cfloats_scaled(k, strength / (strength + SHRINKAGE * variance)));
}

/* Most taps have only noise. Once a filter has found that, it runs only its first stages, to see if
 * that changes. The ring passes the later ones their errors as if their k were 0. */
LANEWISE size_t stages_that_count(const struct lattice *lattice)
{
    for (size_t m = 0; m < stages_in_use(lattice); m++)
        if (floats_greatest(cfloats_energy(lattice->stages[m].reflection)) > IDLE_REFLECTION)
            return stages_in_use(lattice);
    return lattice->age > LEAST_MEMORY ? IDLE_STAGES : stages_in_use(lattice);
}

/* Takes the sample in `innovation` through the stages. The ring is rotated first, so that each
 * stage's new backward error overwrites the previous stage's old one. */
LANEWISE void filter(struct lattice *lattice, float kept, struct shift_evidence *evidence)
{
    struct cfloats *forward = lattice->innovation;
    const size_t width = lattice->width;

    lattice->first = (lattice->first ? lattice->first : lattice->order + 1) - 1;
    memcpy(backward_of(lattice, 0), forward, width * sizeof *forward);
    for (size_t m = 0, count = stages_that_count(lattice); m < count; m++) {
        struct cfloats *backward = backward_of(lattice, m + 1);

        if (evidence)
            adapt(lattice, m, kept, sum_errors(forward, backward, width), evidence);
        reflect(lattice->stages[m].reflection, forward, backward, width);
    }
    lattice->age += lattice->age < MAX_AGE;
}

LANEWISE floats mean_energy(const struct cfloats *sample, size_t width)
{
    wide energy = {0};

    for (size_t i = 0; i < width; i++)
        energy = wide_sum(energy, wide_product(wide_load(sample + i), wide_load(sample + i)));
    return (wide_low(energy) + wide_high(energy)) / (float)width + LEAST_ENERGY;
}

WIDE(void, lattice_learn)(struct lattice *lattice, const struct cfloats *sample)
{
    const size_t width = lattice->width;
    const float memory = clamped(MEMORY_NUMBERS / (float)width, LEAST_MEMORY, MOST_MEMORY);
    const float weight = 1 / clamped((float)lattice->age + 1, 1, memory);
    struct shift_evidence evidence = {0};

    oscillate(&lattice->oscillator);
    for (size_t i = 0; i < width; i++)
        lattice->innovation[i] = cfloats_match(lattice->oscillator.phase, sample[i]);
    filter(lattice, 1 - 1 / memory, &evidence);
    steer(&lattice->oscillator, evidence, lattice->age);
    lattice->power += weight * (mean_energy(sample, width) - lattice->power);
    lattice->error += weight * (mean_energy(lattice->innovation, width) - lattice->error);
}

/* A forecast is a weighted sum of the backward errors. This turns the weights of one step into
 * those of the next, at a cost that does not depend on the width. Step 0 has only the first. */
LANEWISE void look_further(const struct lattice *lattice, size_t step, size_t count,
                           struct cfloats *weights)
{
    struct cfloats carried = weights[0];

    for (size_t m = 0; step == 0 && m < count; m++)
        weights[m] = lattice->stages[m].reflection;
    for (size_t m = 0; step > 0 && m < count; m++) {
        const struct cfloats k = lattice->stages[m].reflection;

        carried = cfloats_difference(carried, cfloats_match(k, weights[m + 1]));
        weights[m] = cfloats_snapped(cfloats_sum(weights[m + 1], cfloats_product(k, carried)));
    }
}

/* For so many of the sample's numbers, from the first on. */
LANEWISE void sum_some(const struct lattice *lattice, const struct cfloats *weights, size_t count,
                       size_t first, size_t number_count, struct cfloats *sample)
{
    wide by_re[WIDE_SUMS / 2] = {0};
    wide by_im[WIDE_SUMS / 2] = {0};

    for (size_t m = 0; m < count; m++) {
        const struct cfloats *backward = backward_of(lattice, m) + first;
        const wide re = wide_of(weights[m].re, weights[m].re);
        const wide im = wide_of(weights[m].im, weights[m].im);

        UNROLLED
        for (size_t i = 0; i < number_count; i++) {
            by_re[i] = wide_sum(by_re[i], wide_product(re, wide_load(backward + i)));
            by_im[i] = wide_sum(by_im[i], wide_product(im, wide_load(backward + i)));
        }
    }
    UNROLLED
    for (size_t i = 0; i < number_count; i++)
        sample[first + i] = (struct cfloats){wide_low(by_re[i]) - wide_high(by_im[i]),
                                             wide_high(by_re[i]) + wide_low(by_im[i])};
}

/* The weighted sum of the first `count` backward errors. */
LANEWISE void sum_forecast(const struct lattice *lattice, const struct cfloats *weights,
                           size_t count, struct cfloats *sample)
{
    size_t first = 0;

    for (; first + WIDE_SUMS / 2 <= lattice->width; first += WIDE_SUMS / 2)
        sum_some(lattice, weights, count, first, WIDE_SUMS / 2, sample);
    for (; first < lattice->width; first++)
        sum_some(lattice, weights, count, first, 1, sample);
}

WIDE(void, lattice_coast)(struct lattice *lattice)
{
    struct cfloats weights[LATTICE_MAX_ORDER] = {0};

    look_further(lattice, 0, stages_in_use(lattice), weights);
    sum_forecast(lattice, weights, stages_in_use(lattice), lattice->innovation);
    oscillate(&lattice->oscillator);
    filter(lattice, 1, NULL);
}

/* turn^fraction, by halving its angle. */
LANEWISE struct cfloats part_of_turn(struct cfloats turn, float fraction)
{
    const unsigned bits = (unsigned)(fraction * (1 << FRACTION_BITS));
    struct cfloats part = {floats_all(1)};

    for (unsigned bit = 1 << (FRACTION_BITS - 1); bit > 0; bit /= 2) {
        turn = cfloats_unit((struct cfloats){turn.re + 1, turn.im});
        if (bits & bit)
            part = cfloats_product(part, turn);
    }
    return part;
}

/* A lead with a fraction is interpolated linearly between two steps, with the mean Doppler shift
 * taken out. Returns the factors of the two. */
LANEWISE void share_between(const struct lattice *lattice, struct oscillator oscillator,
                            float fraction, struct cfloats factors[2])
{
    const struct cfloats turn = mean_turn(lattice);
    const struct cfloats part = part_of_turn(turn, fraction);

    factors[0] = cfloats_scaled(cfloats_product(part, oscillator.phase), floats_all(1 - fraction));
    oscillate(&oscillator);
    factors[1] = cfloats_scaled(cfloats_product(cfloats_match(turn, part), oscillator.phase),
                                floats_all(fraction));
}

WIDE(void, lattice_forecast)
(const struct lattice *lattice, double lead, float noise, struct cfloats *sample)
{
    const size_t count = stages_that_count(lattice);
    const size_t steps = (size_t)lead;
    const float fraction = (float)(lead - (double)steps);
    struct oscillator oscillator = lattice->oscillator;
    struct cfloats near[LATTICE_MAX_ORDER + 1];
    struct cfloats far[LATTICE_MAX_ORDER + 1];

    memset(near, 0, (count + 1) * sizeof *near);
    near[0].re = floats_all(1);
    for (size_t step = 0; step < steps; step++) {
        look_further(lattice, step, count, near);
        oscillate(&oscillator);
    }

    struct cfloats factors[2] = {oscillator.phase};
    if (fraction > 0) {
        memcpy(far, near, (count + 1) * sizeof *near);
        look_further(lattice, steps, count, far);
        share_between(lattice, oscillator, fraction, factors);
    }
    for (size_t m = 0; m < count; m++)
        near[m] = cfloats_product(factors[0], near[m]);
    for (size_t m = 0; fraction > 0 && m < count; m++)
        near[m] = cfloats_sum(near[m], cfloats_product(factors[1], far[m]));
    sum_forecast(lattice, near, count, sample);

    /* The noise in the last sample is all within its innovation, and is this share of it. */
    const floats share = floats_min(noise / (lattice->error + LEAST_ENERGY), floats_all(1));
    const struct cfloats of_innovation = cfloats_scaled(factors[0], -share);
    for (size_t i = 0; steps == 0 && i < lattice->width; i++)
        sample[i] = cfloats_sum(sample[i], cfloats_product(of_innovation, lattice->innovation[i]));
}
