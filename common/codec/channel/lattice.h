/* An adaptive lattice filter in each lane, which learns a Doppler spectrum and extrapolates by it.
 *
 * A sample is `width` numbers that fade alike, such as one path at each receive antenna. They share
 * the filter, and so teach it that much faster. */
#ifndef NTCQ_CHANNEL_LATTICE_H
#define NTCQ_CHANNEL_LATTICE_H

#include "channel/cfloats.h"
#include "channel/pool.h"
#include "numeric/wide.h"

#define LATTICE_MAX_ORDER 64

/* Doppler shifts drift as a user turns or passes a scatterer, and a long filter that was learned
 * earlier would miss them. This loop follows the drift, and the filter sees it taken out. */
struct oscillator {
    struct cfloats phase, step;
    floats drift; /* radians a sample, each sample */
};

struct lattice_stage {
    struct cfloats cross; /* running sums of f conj(b), */
    floats energy;        /* of the mean of |f|^2 and |b|^2, */
    float count;          /* and of 1 for each sample */
    struct cfloats reflection;
};

struct lattice {
    size_t order, width;
    size_t age; /* samples so far, up to a limit */
    struct oscillator oscillator;
    struct lattice_stage *stages;

    /* The backward errors of each stage, and a spare, in a ring. */
    struct cfloats *backward;
    size_t first;

    struct cfloats *innovation; /* the prediction error of the last sample */
    floats power, error;        /* mean energy per number, of the samples and of the innovations */
};

void lattice_init(struct lattice *lattice, size_t order, size_t width, struct pool *pool);
void lattice_reset(struct lattice *lattice);
void lattice_copy(struct lattice *to, const struct lattice *from); /* of the same order and width */

DECLARE_WIDE(void, lattice_learn, struct lattice *lattice, const struct cfloats *sample);

/* Steps over a sample that is missing. */
DECLARE_WIDE(void, lattice_coast, struct lattice *lattice);

/* Predicts the sample `lead` steps after the last. `noise` is the last sample's noise power, which
 * is removed only if the lead is under one step. */
DECLARE_WIDE(void, lattice_forecast, const struct lattice *lattice, double lead, float noise,
             struct cfloats *sample);

/* The power of the lanes whose Doppler shift is over a quarter of a turn a step. */
float lattice_power_at_edge(const struct lattice *lattice);

/* An upper bound on the samples' white noise power, as a harmonic mean over the lanes. */
float lattice_noise_bound(const struct lattice *lattice);

/* The later stages have had no sample yet. */
static inline size_t stages_in_use(const struct lattice *lattice)
{
    return lattice->age < lattice->order ? lattice->age : lattice->order;
}

/* The phase that the middle of the spectrum turns through in one step. */
LANEWISE struct cfloats mean_turn(const struct lattice *lattice)
{
    return cfloats_unit(cfloats_product(lattice->stages[0].reflection, lattice->oscillator.step));
}

#endif
