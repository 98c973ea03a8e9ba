/* Rounds a layer's coefficients. The strongest is 1 by definition, but the others may do better
 * against a slightly different one, so a few are tried. */
#include "baselines/etype2_sparse.h"
#include "sim/complex_math.h"

#define NUDGE_COUNT 3
#define MAX_QUADS   (ETYPE2_MAX_COEFFICIENTS / QUAD)

static const float size_nudges[NUDGE_COUNT] = {1, 0.89F, 1.12F};
static const double phase_nudges[NUDGE_COUNT] = {0, 0.13, -0.13}; /* radians: a third of a step */
static const int reference_nudges[NUDGE_COUNT] = {0, -1, 1};

/* The coefficients over the strongest, nudged in phase, with their phases rounded. */
struct phased {
    uint8_t phases[ETYPE2_MAX_COEFFICIENTS];
    quad sizes[MAX_QUADS];       /* along those phases; 0 for the strongest */
    int_quad is_weak[MAX_QUADS]; /* all ones on the polarization that lacks the strongest */
    float first_size, weak_peak;
};

struct rounding {
    const struct phased *phased;
    float gain;
    uint8_t reference; /* of the weak polarization */
};

static void round_phases(const struct etype2 *codebook, const struct sparse_layer *sparse,
                         struct phased *nudged)
{
    const struct sparse_entry *strongest = &sparse->entries[0];
    const size_t strong_half = etype2_polarization(codebook, strongest->row);
    const double complex unit = strongest->power > 0 ? 1 / (double complex)strongest->value : 1;
    double complex turns[NUDGE_COUNT];

    for (size_t k = 0; k < NUDGE_COUNT; k++) {
        turns[k] = cexp(I * phase_nudges[k]);
        nudged[k].first_size = (float)creal(turns[k]);
    }
    for (size_t i = 1; i < sparse->count; i++) {
        const double complex value = product_of(unit, sparse->entries[i].value);
        const double angle = cargf((float complex)value) + 2 * M_PI;
        const bool is_weak = etype2_polarization(codebook, sparse->entries[i].row) != strong_half;

        for (size_t k = 0; k < NUDGE_COUNT; k++) {
            const double steps = (angle + phase_nudges[k]) * (ETYPE2_PHASES / (2 * M_PI));
            const uint8_t phase = (uint8_t)((unsigned)floor(steps + 0.5) % ETYPE2_PHASES);
            const float size = (float)creal(
                product_of(product_of(turns[k], value), conj(codebook->phases[phase])));

            nudged[k].phases[i] = phase;
            nudged[k].sizes[i / QUAD][i % QUAD] = size;
            nudged[k].is_weak[i / QUAD][i % QUAD] = -is_weak;
            if (is_weak && size > nudged[k].weak_peak)
                nudged[k].weak_peak = size;
        }
    }
}

/* Rounds four sizes, and returns what they become. `indices` gets each one's amplitude, or -1 if
 * zero is nearer than any. */
static inline quad round_sizes(const struct etype2 *codebook, struct rounding rounding, size_t q,
                               int_quad *indices)
{
    const quad weak_unit = quad_all((float)codebook->references[rounding.reference]).re;
    const quad units = quad_where(rounding.phased->is_weak[q], weak_unit, quad_all(1).re);
    const quad sizes = rounding.gain * rounding.phased->sizes[q] / units;
    quad rounded = {0};
    float below = 0;

    *indices = (int_quad){0} - 1;
    for (size_t i = 0; i <= ETYPE2_TOP_AMPLITUDE; i++) {
        const float amplitude = (float)codebook->amplitudes[i];
        const int_quad is_nearer = sizes > (below + amplitude) / 2;

        *indices -= is_nearer;
        rounded = quad_where(is_nearer, quad_all(amplitude).re, rounded);
        below = amplitude;
    }
    return rounded * units;
}

/* The squared match of the rounded layer at unit norm. */
static float fit_of(const struct etype2 *codebook, struct rounding rounding, size_t count)
{
    quad match = {rounding.phased->first_size};
    quad energy = {1};
    int_quad indices;

    for (size_t q = 0; q < quads_for(count); q++) {
        const quad rounded = round_sizes(codebook, rounding, q, &indices);

        match += rounded * rounding.phased->sizes[q];
        energy += rounded * rounded;
    }
    return quad_total(match) * quad_total(match) / quad_total(energy);
}

static struct rounding choose_rounding(const struct etype2 *codebook, const struct phased *nudged,
                                       size_t count)
{
    struct rounding best = {nudged, 1, 1};
    float best_fit = -1;

    for (size_t i = 0; i < (size_t)NUDGE_COUNT * NUDGE_COUNT; i++) {
        struct rounding trial = {&nudged[i % NUDGE_COUNT], size_nudges[i / NUDGE_COUNT]};
        const double peak = fmax(trial.gain * trial.phased->weak_peak, codebook->references[1]);
        const double nearest = ETYPE2_TOP_REFERENCE + round(4 * log2(peak));

        for (size_t k = 0; k < NUDGE_COUNT; k++) {
            trial.reference =
                (uint8_t)fmin(fmax(nearest + reference_nudges[k], 1), ETYPE2_TOP_REFERENCE);

            const float fit = fit_of(codebook, trial, count);
            if (fit > best_fit) {
                best_fit = fit;
                best = trial;
            }
        }
    }
    return best;
}

void etype2_round(const struct etype2 *codebook, struct sparse_layer *sparse,
                  struct etype2_layer *layer)
{
    const size_t strong_half = etype2_polarization(codebook, sparse->entries[0].row);
    struct phased nudged[NUDGE_COUNT] = {0};
    int_quad indices = {0};

    round_phases(codebook, sparse, nudged);

    const struct rounding rounding = choose_rounding(codebook, nudged, sparse->count);
    layer->references[strong_half] = ETYPE2_TOP_REFERENCE;
    layer->references[!strong_half] = rounding.reference;
    layer->shift = sparse->shift;
    layer->count = 0;
    for (size_t i = 0; i < sparse->count; i++) {
        struct sparse_entry entry = sparse->entries[i];

        if (i % QUAD == 0)
            round_sizes(codebook, rounding, i / QUAD, &indices);

        const int amplitude = i == 0 ? ETYPE2_TOP_AMPLITUDE : indices[i % QUAD];
        if (amplitude < 0)
            continue;
        layer->coefficients[layer->count] = (struct etype2_coefficient){
            entry.row, entry.tap, (uint8_t)amplitude, rounding.phased->phases[i]};
        entry.value = (float complex)etype2_value(codebook, layer, layer->count);
        entry.power = (float)power_of(entry.value);
        sparse->entries[layer->count++] = entry;
    }
    sparse->count = layer->count;
}
