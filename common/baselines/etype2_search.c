/* Each subband's phase and gain are free, and a good choice of them makes a layer sparse in delay.
 * So the search takes turns: it prunes the weights, and then fits the subbands to what was kept.
 * That is done from several starts, for each of the most promising rotations of the beams. */
#include "baselines/etype2_search.h"

#include <stdlib.h>

#include "base/sizes.h"
#include "baselines/etype2_sparse.h"
#include "sim/complex_math.h"

#define MAX_ROTATIONS (NR_OVERSAMPLING * NR_OVERSAMPLING)

#define TRIED_ROTATIONS 3
#define TRIED_DELAYS    4 /* fractions of a tap */
#define FREE_ROUNDS     4
#define ROUNDED_ROUNDS  5

#define ENERGY_FLOOR 1e-30
#define TIE          1e-6 /* between scores, so that rounding does not decide among equals */

enum alignment { ALIGN_TO_STRONGEST_ROW, ALIGN_TO_LAST_SUBBAND, ALIGNMENT_COUNT };

/* Arrays of weights have one for each layer. */
struct etype2_search {
    struct baseline base;
    struct etype2 codebook;
    struct nr_vector targets[NR_MAX_SUBBANDS * BASELINE_MAX_RANK];

    struct etype2_weights projected[BASELINE_MAX_RANK]; /* the targets, on the beams in hand */
    struct etype2_weights trial[BASELINE_MAX_RANK], best[BASELINE_MAX_RANK]; /* to be pruned */
    struct sparse_layer sparse[BASELINE_MAX_RANK];
};

/* A rotation's strongest beams. */
struct beam_choice {
    size_t rotation;
    uint32_t beams; /* a bit for each */
    double energy;
};

static struct beam_choice choose_beams(const struct etype2_search *search, size_t rotation)
{
    const struct etype2 *codebook = &search->codebook;
    const size_t count = codebook->grid.element_count;
    struct beam_choice choice = {rotation};
    double energies[NR_MAX_ELEMENTS] = {0};

    for (size_t number = 0; number < count; number++) {
        const double complex *beam = etype2_beam(codebook, rotation, number);

        for (size_t i = 0; i < 2 * codebook->subband_count * codebook->rank; i++)
            energies[number] +=
                power_of(inner_product(beam, search->targets[i / 2].halves[i % 2], count));
    }
    for (size_t i = 0; i < codebook->beam_count; i++) {
        size_t strongest = 0;

        for (size_t number = 1; number < count; number++)
            strongest = energies[number] > energies[strongest] ? number : strongest;
        choice.beams |= UINT32_C(1) << strongest;
        choice.energy += energies[strongest];
        energies[strongest] = -1;
    }
    return choice;
}

static struct beam_choice take_strongest(struct beam_choice *choices, size_t count)
{
    struct beam_choice *strongest = choices;

    for (size_t i = 1; i < count; i++)
        strongest = choices[i].energy > strongest->energy + TIE ? &choices[i] : strongest;

    const struct beam_choice taken = *strongest;
    strongest->energy = -1;
    return taken;
}

/* Names the beams in the report too. */
static void project(struct etype2_search *search, struct beam_choice choice,
                    struct etype2_report *report)
{
    const struct etype2 *codebook = &search->codebook;

    report->rotation = choice.rotation;
    for (size_t i = 0; i < codebook->beam_count; i++, choice.beams &= choice.beams - 1)
        report->beams[i] = (uint8_t)__builtin_ctz(choice.beams);

    for (size_t row = 0; row < 2 * codebook->beam_count; row++) {
        const double complex *beam =
            etype2_beam(codebook, choice.rotation, report->beams[row % codebook->beam_count]);

        for (size_t i = 0; i < codebook->subband_count * codebook->rank; i++)
            search->projected[i % codebook->rank].rows[row][i / codebook->rank] =
                inner_product(beam, search->targets[i].halves[row / codebook->beam_count],
                              codebook->grid.element_count);
    }
}

/* a^H b, between one subband of each. */
static double complex subband_match(const struct etype2 *codebook, const struct etype2_weights *a,
                                    size_t in_a, const struct etype2_weights *b, size_t in_b)
{
    double complex sum = 0;

    for (size_t row = 0; row < 2 * codebook->beam_count; row++)
        sum += product_of(conj(a->rows[row][in_a]), b->rows[row][in_b]);
    return sum;
}

static size_t strongest_row(const struct etype2 *codebook, const struct etype2_weights *weights)
{
    size_t strongest = 0;
    double most = 0;

    for (size_t row = 0; row < 2 * codebook->beam_count; row++) {
        const double energy =
            creal(inner_product(weights->rows[row], weights->rows[row], codebook->subband_count));

        strongest = energy > most ? row : strongest;
        most = fmax(most, energy);
    }
    return strongest;
}

/* Gives the subbands their first phases, and then delays them by a fraction of a tap. */
static void start(const struct etype2 *codebook, const struct etype2_weights *projected,
                  enum alignment alignment, double delay, struct etype2_weights *weights)
{
    const size_t leader = strongest_row(codebook, projected);
    double complex turn = 1;

    for (size_t subband = 0; subband < codebook->subband_count; subband++) {
        if (alignment == ALIGN_TO_STRONGEST_ROW)
            turn = conj(phase_of(projected->rows[leader][subband]));
        else if (subband > 0)
            turn *= phase_of(subband_match(codebook, projected, subband, projected, subband - 1));

        const double complex factor =
            turn * turned_by(delay * (double)subband / (double)codebook->subband_count);
        for (size_t row = 0; row < 2 * codebook->beam_count; row++)
            weights->rows[row][subband] = factor * projected->rows[row][subband];
    }
}

/* How a layer's rebuilt weights w meet its target c. */
struct fit {
    double score;                            /* the sum of J over the subbands */
    double complex factors[NR_MAX_SUBBANDS]; /* c^H w / |w|^2 */
    double largest;                          /* of the factors' powers */
};

static void find_fit(const struct etype2 *codebook, const struct etype2_weights *target,
                     const struct etype2_weights *rebuilt, struct fit *fit)
{
    fit->score = 0;
    fit->largest = ENERGY_FLOOR;
    for (size_t subband = 0; subband < codebook->subband_count; subband++) {
        const double energy =
            ENERGY_FLOOR + creal(subband_match(codebook, rebuilt, subband, rebuilt, subband));
        const double complex factor =
            subband_match(codebook, target, subband, rebuilt, subband) / energy;

        fit->score += power_of(factor) * energy;
        fit->factors[subband] = factor;
        fit->largest = power_of(factor) > fit->largest ? power_of(factor) : fit->largest;
    }
}

/* These two take rebuilt weights, return their score, and put the next weights to prune in their
 * place. The first gives the target, with each subband turned toward them. */
static double refit_phases(const struct etype2 *codebook, const struct etype2_weights *target,
                           struct etype2_weights *weights)
{
    struct fit fit;

    find_fit(codebook, target, weights, &fit);
    for (size_t subband = 0; subband < codebook->subband_count; subband++) {
        const double complex turn = phase_of(fit.factors[subband]);

        for (size_t row = 0; row < 2 * codebook->beam_count; row++)
            weights->rows[row][subband] = product_of(turn, target->rows[row][subband]);
    }
    return fit.score;
}

/* The second frees the gains too. It climbs a lower bound on J that is tight at the weights. */
static double refit_gains(const struct etype2 *codebook, const struct etype2_weights *target,
                          struct etype2_weights *weights)
{
    struct fit fit;

    find_fit(codebook, target, weights, &fit);
    for (size_t subband = 0; subband < codebook->subband_count; subband++) {
        const double complex pull = fit.factors[subband] / fit.largest;
        const double kept = 1 - power_of(fit.factors[subband]) / fit.largest;

        for (size_t row = 0; row < 2 * codebook->beam_count; row++)
            weights->rows[row][subband] =
                kept * weights->rows[row][subband] + product_of(pull, target->rows[row][subband]);
    }
    return fit.score;
}

/* Leaves each layer's best start in `best`. Until then the layers share their limit evenly, so that
 * their starts can be mixed. */
static void try_starts(struct etype2_search *search)
{
    const struct etype2 *codebook = &search->codebook;
    const size_t most = fewer(codebook->most_in_layer, codebook->most_in_all / codebook->rank);
    double best_scores[BASELINE_MAX_RANK] = {0};

    for (size_t i = 0; i < (size_t)ALIGNMENT_COUNT * TRIED_DELAYS; i++) {
        double scores[BASELINE_MAX_RANK] = {0};

        for (size_t layer = 0; layer < codebook->rank; layer++)
            start(codebook, &search->projected[layer], (enum alignment)(i / TRIED_DELAYS),
                  (double)(i % TRIED_DELAYS) / TRIED_DELAYS, &search->trial[layer]);
        for (size_t round = 0; round < FREE_ROUNDS; round++) {
            etype2_prune(codebook, search->trial, most, search->sparse);
            for (size_t layer = 0; layer < codebook->rank; layer++) {
                etype2_expand_sparse(codebook, &search->sparse[layer], &search->trial[layer]);
                scores[layer] =
                    refit_phases(codebook, &search->projected[layer], &search->trial[layer]);
            }
        }
        for (size_t layer = 0; layer < codebook->rank; layer++) {
            if (i == 0 || scores[layer] > best_scores[layer] + TIE) {
                best_scores[layer] = scores[layer];
                search->best[layer] = search->trial[layer];
            }
        }
    }
}

/* One round on `best`. With a report, the coefficients are rounded into that. Returns the score. */
static double improve(struct etype2_search *search, struct etype2_report *report)
{
    const struct etype2 *codebook = &search->codebook;
    double score = 0;

    etype2_prune(codebook, search->best, codebook->most_in_layer, search->sparse);
    for (size_t layer = 0; layer < codebook->rank; layer++) {
        if (report) {
            etype2_round(codebook, &search->sparse[layer], &report->layers[layer]);
            etype2_expand(codebook, &report->layers[layer], &search->best[layer]);
        } else {
            etype2_expand_sparse(codebook, &search->sparse[layer], &search->best[layer]);
        }
        score += refit_gains(codebook, &search->projected[layer], &search->best[layer]);
    }
    return score;
}

void etype2_encode(struct baseline *baseline, const float complex *targets,
                   struct etype2_report *report)
{
    struct etype2_search *search = (struct etype2_search *)baseline;
    const struct etype2 *codebook = &search->codebook;
    const size_t rotation_count = NR_OVERSAMPLING * codebook->grid.o2;
    struct beam_choice choices[MAX_ROTATIONS] = {0};
    struct etype2_report trial = {0};
    double best = -1;

    for (size_t i = 0; i < codebook->subband_count * codebook->rank; i++)
        nr_vector_read(&codebook->grid, targets + 2 * i * codebook->grid.element_count,
                       &search->targets[i]);
    for (size_t rotation = 0; rotation < rotation_count; rotation++)
        choices[rotation] = choose_beams(search, rotation);

    *report = trial;
    for (size_t i = 0; i < TRIED_ROTATIONS; i++) {
        project(search, take_strongest(choices, rotation_count), &trial);
        try_starts(search);
        for (size_t round = 0; round < FREE_ROUNDS; round++)
            improve(search, NULL);
        for (size_t round = 0; round < ROUNDED_ROUNDS; round++) {
            const double score = improve(search, &trial);

            if (score > best) {
                best = score;
                *report = trial;
            }
        }
    }
}

static double feed_back(struct baseline *baseline, const float complex *targets,
                        float complex *beams)
{
    const struct etype2 *codebook = &((const struct etype2_search *)baseline)->codebook;
    struct etype2_report report;

    etype2_encode(baseline, targets, &report);
    etype2_decode(codebook, &report, beams);
    return etype2_bits(codebook, &report);
}

struct baseline *etype2_create(const struct baseline_setup *setup, unsigned variant)
{
    struct etype2_search *search = calloc(1, sizeof *search);

    if (!search)
        return NULL;
    search->base.feed_back = feed_back;
    etype2_init(&search->codebook, setup, variant);
    return &search->base;
}
