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

#define EDGE_COSINE   (-0.1F) /* of just over a quarter of a turn */
#define FRACTION_BITS 5       /* of a step, to which a lead turns the phase */

struct lattice_stage {
    struct cfloats cross; /* running sums of f conj(b), */
    floats energy;        /* of the mean of |f|^2 and |b|^2, */
    float count;          /* and of 1 for each sample */
    struct cfloats reflection;
};

/* The first two derivatives of the likelihood, for a shift of the whole spectrum. */
struct shift_evidence {
    floats slope, curve;
};

void lattice_init(struct lattice *lattice, size_t order, size_t width, struct pool *pool)
{
    *lattice = (struct lattice){
        .order = order,
        .width = width,
        .stages = pool_take(pool, order, sizeof *lattice->stages),
        .backward = pool_take(pool, (order + 1) * width, sizeof *lattice->backward),
        .innovation = pool_take(pool, width, sizeof *lattice->innovation),
    };
}

void lattice_reset(struct lattice *lattice)
{
    const struct cfloats one = {floats_all(1)};

    lattice->age = 0;
    lattice->oscillator = (struct oscillator){one, one};
    lattice->power = lattice->error = floats_all(0);
    memset(lattice->stages, 0, lattice->order * sizeof *lattice->stages);
}

void lattice_copy(struct lattice *to, const struct lattice *from)
{
    const struct lattice own = *to;

    *to = *from;
    to->stages = memcpy(own.stages, from->stages, own.order * sizeof *own.stages);
    to->backward =
        memcpy(own.backward, from->backward, (own.order + 1) * own.width * sizeof *own.backward);
    to->innovation = memcpy(own.innovation, from->innovation, own.width * sizeof *own.innovation);
}

/* The later stages have had no sample yet. */
static size_t stages_in_use(const struct lattice *lattice)
{
    return lattice->age < lattice->order ? lattice->age : lattice->order;
}

static struct cfloats *backward_of(const struct lattice *lattice, size_t stage)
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

/* Adds this sample to stage m's sums, and finds its k anew. */
LANEWISE void adapt(const struct lattice *lattice, size_t m, float kept,
                    struct shift_evidence *evidence)
{
    struct lattice_stage *stage = &lattice->stages[m];
    const struct cfloats *forward = lattice->innovation;
    const struct cfloats *backward = backward_of(lattice, m + 1);
    struct cfloats cross = {0};
    floats energy = {0};

    for (size_t i = 0; i < lattice->width; i++) {
        cross = cfloats_sum(cross, cfloats_match(backward[i], forward[i]));
        energy += cfloats_energy(forward[i]) + cfloats_energy(backward[i]);
    }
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

/* Takes the sample in `innovation` through the stages. The ring is rotated first, so that each
 * stage's new backward error overwrites the previous stage's old one. */
LANEWISE void filter(struct lattice *lattice, float kept, struct shift_evidence *evidence)
{
    struct cfloats *forward = lattice->innovation;
    const size_t width = lattice->width;

    lattice->first = (lattice->first ? lattice->first : lattice->order + 1) - 1;
    memcpy(backward_of(lattice, 0), forward, width * sizeof *forward);
    for (size_t m = 0; m < stages_in_use(lattice); m++) {
        if (evidence)
            adapt(lattice, m, kept, evidence);

        const struct cfloats k = lattice->stages[m].reflection;
        struct cfloats *backward = backward_of(lattice, m + 1);
        for (size_t i = 0; i < width; i++) {
            const struct cfloats f = forward[i];
            const struct cfloats b = backward[i];

            forward[i] = cfloats_difference(f, cfloats_product(k, b));
            backward[i] = cfloats_difference(b, cfloats_match(k, f));
        }
    }
    lattice->age += lattice->age < MAX_AGE;
}

LANEWISE floats mean_energy(const struct cfloats *sample, size_t width)
{
    floats energy = {0};

    for (size_t i = 0; i < width; i++)
        energy += cfloats_energy(sample[i]);
    return energy / (float)width + LEAST_ENERGY;
}

VECTORIZED void lattice_learn(struct lattice *lattice, const struct cfloats *sample)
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
 * those of the next, at a cost that does not depend on the width. */
LANEWISE void look_further(const struct lattice *lattice, struct cfloats *weights)
{
    const size_t count = stages_in_use(lattice);
    struct cfloats carried = weights[0];

    for (size_t m = 0; m < count; m++) {
        const struct cfloats k = lattice->stages[m].reflection;

        carried = cfloats_difference(carried, cfloats_match(k, weights[m + 1]));
        weights[m] = cfloats_snapped(cfloats_sum(weights[m + 1], cfloats_product(k, carried)));
    }
}

/* sample += the weighted sum of the backward errors */
LANEWISE void add_forecast(const struct lattice *lattice, const struct cfloats *weights,
                           struct cfloats *sample)
{
    for (size_t m = 0; m < stages_in_use(lattice); m++) {
        const struct cfloats weight = weights[m];
        const struct cfloats *backward = backward_of(lattice, m);

        for (size_t i = 0; i < lattice->width; i++)
            sample[i] = cfloats_sum(sample[i], cfloats_product(weight, backward[i]));
    }
}

VECTORIZED void lattice_coast(struct lattice *lattice)
{
    struct cfloats weights[LATTICE_MAX_ORDER];

    for (size_t m = 0; m < stages_in_use(lattice); m++)
        weights[m] = lattice->stages[m].reflection;
    memset(lattice->innovation, 0, lattice->width * sizeof *lattice->innovation);
    add_forecast(lattice, weights, lattice->innovation);
    oscillate(&lattice->oscillator);
    filter(lattice, 1, NULL);
}

/* The phase that the middle of the spectrum turns through in one step. */
LANEWISE struct cfloats mean_turn(const struct lattice *lattice)
{
    return cfloats_unit(cfloats_product(lattice->stages[0].reflection, lattice->oscillator.step));
}

float lattice_power_at_edge(const struct lattice *lattice)
{
    const floats cosine = mean_turn(lattice).re;
    float power = 0;

    for (size_t lane = 0; lane < LANES; lane++)
        power += cosine[lane] < EDGE_COSINE ? lattice->power[lane] - lattice->error[lane] : 0;
    return power * (float)lattice->width;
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
 * taken out. */
VECTORIZED void lattice_forecast(const struct lattice *lattice, double lead, float noise,
                                 struct cfloats *sample)
{
    const size_t count = stages_in_use(lattice);
    const size_t steps = (size_t)lead;
    const float fraction = (float)(lead - (double)steps);
    const struct cfloats turn = mean_turn(lattice);
    const struct cfloats part = part_of_turn(turn, fraction);
    struct oscillator oscillator = lattice->oscillator;
    struct cfloats near[LATTICE_MAX_ORDER + 1];
    struct cfloats far[LATTICE_MAX_ORDER + 1];

    memset(near, 0, (count + 1) * sizeof *near);
    near[0].re = floats_all(1);
    for (size_t step = 0; step < steps; step++) {
        look_further(lattice, near);
        oscillate(&oscillator);
    }
    memcpy(far, near, (count + 1) * sizeof *near);
    look_further(lattice, far);

    const struct cfloats of_near =
        cfloats_scaled(cfloats_product(part, oscillator.phase), floats_all(1 - fraction));
    oscillate(&oscillator);
    const struct cfloats of_far = cfloats_scaled(
        cfloats_product(cfloats_match(turn, part), oscillator.phase), floats_all(fraction));
    for (size_t m = 0; m < count; m++)
        near[m] = cfloats_sum(cfloats_product(of_near, near[m]), cfloats_product(of_far, far[m]));

    /* The noise in the last sample is all within its innovation, and is this share of it. */
    const floats share =
        floats_min((steps ? 0 : noise) / (lattice->error + LEAST_ENERGY), floats_all(1));
    const struct cfloats of_innovation = cfloats_scaled(of_near, -share);
    for (size_t i = 0; i < lattice->width; i++)
        sample[i] = cfloats_product(of_innovation, lattice->innovation[i]);
    add_forecast(lattice, near, sample);
}

/* The spectrum is error / |A|^2, where A is the filter's response, and noise cannot be above its
 * minimum. That is estimated at a quarter, a half and three quarters of a turn from the mean
 * Doppler shift. */
VECTORIZED float lattice_noise_bound(const struct lattice *lattice)
{
    struct cfloats turn = cfloats_unit(lattice->stages[0].reflection);
    floats response = floats_all(LEAST_ENERGY);

    for (size_t quarter = 1; quarter < 4; quarter++) {
        struct cfloats forward = {floats_all(1)};
        struct cfloats backward = forward;

        turn = (struct cfloats){-turn.im, turn.re};
        for (size_t m = 0; m < stages_in_use(lattice); m++) {
            const struct cfloats k = lattice->stages[m].reflection;
            const struct cfloats delayed = cfloats_match(turn, backward);

            backward = cfloats_difference(delayed, cfloats_match(k, forward));
            forward = cfloats_difference(forward, cfloats_product(k, delayed));
        }
        response += cfloats_energy(forward) / 3;
    }
    return LANES / floats_total(response / lattice->error);
}
