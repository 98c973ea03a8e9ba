/* Rounds a layer's coefficients. The strongest is 1 by definition, but the others may do better
 * against a slightly different one, so a few are tried. */
#include "baselines/etype2_sparse.h"
#include "sim/complex_math.h"

#define NUDGE_COUNT 3

static const double size_nudges[NUDGE_COUNT] = {1, 0.89, 1.12};
static const double phase_nudges[NUDGE_COUNT] = {0, 0.13, -0.13}; /* radians: a third of a step */
static const int reference_nudges[NUDGE_COUNT] = {0, -1, 1};

/* The coefficients times one gain, with their phases rounded. */
struct phased {
    const struct sparse_layer *sparse;
    uint8_t phases[ETYPE2_MAX_COEFFICIENTS];
    double sizes[ETYPE2_MAX_COEFFICIENTS]; /* along those phases */
    size_t weak_half;                      /* the polarization that lacks the strongest */
    double weak_peak;
};

static void round_phases(const struct etype2 *codebook, double complex gain, struct phased *phased)
{
    const struct sparse_layer *sparse = phased->sparse;

    phased->weak_peak = codebook->references[1];
    for (size_t i = 0; i < sparse->count; i++) {
        const double complex value = gain * sparse->entries[i].value;
        const long phase = i == 0 ? 0 : lround(carg(value) * ETYPE2_PHASES / (2 * M_PI));

        phased->phases[i] = (uint8_t)((phase + ETYPE2_PHASES) % ETYPE2_PHASES);
        phased->sizes[i] = creal(value * conj(codebook->phases[phased->phases[i]]));
        if (sparse->entries[i].row / codebook->beam_count == phased->weak_half)
            phased->weak_peak = fmax(phased->weak_peak, phased->sizes[i]);
    }
}

/* -1 if zero is nearer than any. */
static int nearest_amplitude(const struct etype2 *codebook, double size)
{
    const double *amplitudes = codebook->amplitudes;
    int index = ETYPE2_TOP_AMPLITUDE;

    while (index >= 0 && 2 * size <= amplitudes[index] + (index > 0 ? amplitudes[index - 1] : 0))
        index--;
    return index;
}

/* Returns the squared match of the rounded layer at unit norm. */
static double round_amplitudes(const struct etype2 *codebook, const struct phased *phased,
                               long reference, struct etype2_layer *layer)
{
    double match = 0;
    double energy = 0;

    layer->count = 0;
    layer->references[!phased->weak_half] = ETYPE2_TOP_REFERENCE;
    layer->references[phased->weak_half] =
        (uint8_t)fmin(fmax((double)reference, 1), ETYPE2_TOP_REFERENCE);
    for (size_t i = 0; i < phased->sparse->count; i++) {
        const struct sparse_entry *entry = &phased->sparse->entries[i];
        const double unit =
            codebook->references[layer->references[entry->row / codebook->beam_count]];
        const int amplitude =
            i == 0 ? ETYPE2_TOP_AMPLITUDE : nearest_amplitude(codebook, phased->sizes[i] / unit);

        if (amplitude < 0)
            continue;
        layer->coefficients[layer->count++] = (struct etype2_coefficient){
            entry->row, entry->tap, (uint8_t)amplitude, phased->phases[i]};

        const double size = unit * codebook->amplitudes[amplitude];
        match += size * phased->sizes[i];
        energy += size * size;
    }
    return match * match / energy;
}

void etype2_round(const struct etype2 *codebook, const struct sparse_layer *sparse,
                  struct etype2_layer *layer)
{
    const struct sparse_entry *strongest = &sparse->entries[0];
    const double complex unit = strongest->power > 0 ? 1 / strongest->value : 1;
    struct phased phased = {sparse, .weak_half = strongest->row < codebook->beam_count};
    struct etype2_layer trial;
    double best = -1;

    for (size_t gain = 0; gain < (size_t)NUDGE_COUNT * NUDGE_COUNT; gain++) {
        const double size = size_nudges[gain / NUDGE_COUNT];

        round_phases(codebook, unit * size * cexp(I * phase_nudges[gain % NUDGE_COUNT]), &phased);

        const long reference = ETYPE2_TOP_REFERENCE + lround(4 * log2(phased.weak_peak));
        for (size_t i = 0; i < NUDGE_COUNT; i++) {
            const double fit =
                round_amplitudes(codebook, &phased, reference + reference_nudges[i], &trial) /
                (size * size);

            if (fit > best) {
                best = fit;
                *layer = trial;
            }
        }
    }
}
