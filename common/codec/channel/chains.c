/* Decides which parts of each fit to use. */
#include "channel/chains.h"

#include "channel/phase_lock.h"
#include "channel/quarter_turns.h"
#include "numeric/pairs.h"

#define MEMORY       32 /* frames, of the running means */
#define LEAST_MEMORY 3

/* What a fit must be worth to be used: as a running mean, or in one frame. */
#define LEAST_JITTER 0.1F
#define LEAST_JUMP   0.35F

/* Added to the residue. With one strong path, a sound chain's own fading is all that there is. */
#define LEAST_RESIDUE 0.04F

void chains_reset(struct chains *chains)
{
    *chains = (struct chains){0};
    for (size_t i = 0; i < MOST_CHAINS; i++) {
        chains->in_use.sources[i] = (uint8_t)i;
        chains->in_use.turns[i].re = 1;
    }
}

/* `move` is the share of the frame by which the fit would change it. */
static bool is_worth_using(struct chains *chains, enum chain_fault fault, float move,
                           float likeness)
{
    const float worth = fminf(move * likeness / (1 - likeness + LEAST_RESIDUE), 1);
    float *jitter = &chains->jitters[fault];

    *jitter = snapped(*jitter + (worth - *jitter) / fmaxf((float)chains->fit_count, LEAST_MEMORY));
    chains->was_fitted[fault] = *jitter > LEAST_JITTER || worth > LEAST_JUMP;
    chains->has_fault |= chains->was_fitted[fault];
    return chains->was_fitted[fault];
}

/* An error that comes again is a Doppler shift or a fade. Returns the correction that it would
 * call for. */
static struct chain_correction note_error(struct chains *chains, const struct chain_correction *fit,
                                          size_t count)
{
    struct chain_correction again = chains->in_use;
    struct chain_correction *error = &chains->error;

    for (size_t i = 0; i < count; i++) {
        const struct cfloat turn = again.turns[i];
        const float octaves = again.octaves[i];

        again.turns[i] = cfloat_product(turn, error->turns[i]);
        again.octaves[i] += error->octaves[i];
        error->turns[i] = cfloat_product(fit->turns[i], cfloat_conjugate(turn));
        error->octaves[i] = fit->octaves[i] - octaves;
    }
    return again;
}

/* Against the first chain's, whose own phase is left to the tracker. */
static void use_phases(struct chains *chains, const struct chain_correction *fit, size_t count)
{
    for (size_t i = 0; i < count; i++)
        chains->in_use.turns[i] = round_to_quarters(
            &chains->squareness, cfloat_product(fit->turns[i], cfloat_conjugate(fit->turns[0])));
}

float chains_follow(struct chains *chains, const struct matrix_shape *shape,
                    const struct cfloat *frame, const struct cfloat *reference)
{
    struct chain_correction *in_use = &chains->in_use;
    struct chain_correction fit = *in_use;
    struct chain_matches matches;

    chains->fit_count += chains->fit_count < MEMORY;
    chain_matches_find(&matches, shape, frame, reference);

    chain_fit_order(&matches, &fit);
    const float likeness = chain_likeness(&matches, &fit);
    if (is_worth_using(chains, FAULT_ORDER, likeness - chain_likeness(&matches, in_use), likeness))
        *in_use = fit;

    fit = *in_use;
    chain_fit_phases(&matches, &fit);
    chain_fit_gains(&matches, &fit);
    const struct chain_correction again = note_error(chains, &fit, matches.count);
    if (chains->fit_count == 1)
        return likeness;

    const float explained = chain_explained(&matches, &fit);
    const float turned =
        explained - fmaxf(chain_explained(&matches, in_use), chain_explained(&matches, &again));
    const float scaled = fminf(chain_gain_distance(&matches, &fit, in_use),
                               chain_gain_distance(&matches, &fit, &again));
    if (is_worth_using(chains, FAULT_PHASE, turned, fmaxf(likeness, explained)))
        use_phases(chains, &fit, matches.count);
    if (is_worth_using(chains, FAULT_GAIN, likeness * scaled, likeness))
        for (size_t i = 0; i < matches.count; i++)
            in_use->octaves[i] = GAIN_TRUST * fit.octaves[i];
    return likeness;
}

VECTORIZED double chains_correct(const struct chains *chains, const struct matrix_shape *shape,
                                 const struct cfloat *frame, struct cfloat *corrected)
{
    const struct chain_correction *in_use = &chains->in_use;
    const size_t length = shape->antenna_count;
    const size_t size = matrix_size(shape);

    for (size_t i = 0; i < shape->rx_count; i++) {
        const struct cfloat factor =
            cfloat_scaled(in_use->turns[i], (float)binary_power(in_use->octaves[i]));

        for (size_t first = 0; first < size; first += matrix_width(shape))
            pairs_multiply(corrected + first + i * length, factor,
                           frame + first + in_use->sources[i] * length, length);
    }

    const double level = sqrt(energy_of(corrected, size) / (double)size);
    pairs_multiply(corrected, (struct cfloat){(float)(1 / level)}, corrected, size);
    return level;
}
