/* The search takes turns: it prunes the weights, and then fits the subbands to what was kept. That
 * is done from several starts, for each of the most promising rotations of the beams. */
#include "baselines/etype2_search.h"

#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "baselines/etype2_beams.h"
#include "baselines/etype2_sparse.h"
#include "sim/complex_math.h"

#define TRIED_DELAYS 4 /* fractions of a tap */

/* A start is an alignment, a delay and a Doppler shift. */
struct schedule {
    size_t alignment_count;
    size_t phase_rounds, gain_rounds;   /* from each start */
    size_t free_rounds, rounded_rounds; /* from the best start */
};

/* Several intervals have more phases and gains to settle. */
static const struct schedule one_interval = {2, 4, 0, 4, 5};
static const struct schedule several_intervals = {3, 3, 4, 12, 7};

enum step { STEP_PHASES, STEP_GAINS };

/* The arrays of BASELINE_MAX_RANK have an entry for each layer. */
struct etype2_search {
    struct baseline base;
    struct etype2 codebook;
    const struct schedule *schedule;
    size_t even_share; /* of the coefficients, for a layer */
    struct band delays[TRIED_DELAYS];

    struct nr_layer scratch;
    struct etype2_weights projected[BASELINE_MAX_RANK]; /* the targets, on the beams in hand */
    struct etype2_weights aligned[BASELINE_MAX_RANK];
    struct etype2_weights trial[BASELINE_MAX_RANK], best[BASELINE_MAX_RANK]; /* to be pruned */
    float scores[BASELINE_MAX_RANK], best_scores[BASELINE_MAX_RANK];
    struct spectrum spectra[BASELINE_MAX_RANK];
    struct sparse_layer sparse[BASELINE_MAX_RANK];
};

/* One round on each layer's weights, which keeps up to `most` coefficients of each. With a report,
 * they are rounded into that. Sets the layers' scores, and returns their sum. */
static float improve(struct etype2_search *search, struct etype2_weights *weights, size_t most,
                     enum step step, struct etype2_report *report)
{
    const struct etype2 *codebook = &search->codebook;
    float score = 0;

    for (size_t layer = 0; layer < codebook->rank; layer++)
        etype2_transform(codebook, &weights[layer], &search->spectra[layer]);
    etype2_prune(codebook, search->spectra, most, search->sparse);
    for (size_t layer = 0; layer < codebook->rank; layer++) {
        const struct etype2_weights *target = &search->projected[layer];

        if (report)
            etype2_round(codebook, &search->sparse[layer], &report->layers[layer]);
        etype2_expand(codebook, &search->sparse[layer], &weights[layer]);
        search->scores[layer] = step == STEP_PHASES
                                    ? etype2_refit_phases(codebook, target, &weights[layer])
                                    : etype2_refit_gains(codebook, target, &weights[layer]);
        score += search->scores[layer];
    }
    return score;
}

/* The layers share their limit evenly here, so that each can keep its own best start. */
static void try_start(struct etype2_search *search, const struct band *delay, size_t shift)
{
    const struct etype2 *codebook = &search->codebook;
    const struct schedule *schedule = search->schedule;

    for (size_t layer = 0; layer < codebook->rank; layer++) {
        etype2_turn(codebook, &search->aligned[layer], delay, &search->trial[layer]);
        search->trial[layer].shift = shift;
    }
    for (size_t round = 0; round < schedule->phase_rounds + schedule->gain_rounds; round++)
        improve(search, search->trial, search->even_share,
                round < schedule->phase_rounds ? STEP_PHASES : STEP_GAINS, NULL);
    for (size_t layer = 0; layer < codebook->rank; layer++) {
        if (search->scores[layer] <= search->best_scores[layer] * ETYPE2_MARGIN)
            continue;
        search->best_scores[layer] = search->scores[layer];
        search->best[layer].shift = shift;
        memcpy(search->best[layer].rows, search->trial[layer].rows,
               codebook->interval_count * sizeof *search->best[layer].rows);
    }
}

/* Leaves each layer's best start in `best`. */
static void try_starts(struct etype2_search *search)
{
    const struct etype2 *codebook = &search->codebook;
    const size_t first_shift = codebook->interval_count > 1 ? 1 : 0;

    for (size_t layer = 0; layer < codebook->rank; layer++)
        search->best_scores[layer] = -1;
    for (size_t alignment = 0; alignment < search->schedule->alignment_count; alignment++) {
        for (size_t layer = 0; layer < codebook->rank; layer++)
            etype2_align(codebook, &search->projected[layer], (enum etype2_alignment)alignment,
                         &search->aligned[layer]);
        for (size_t delay = 0; delay < TRIED_DELAYS; delay++)
            for (size_t shift = first_shift; shift < codebook->interval_count; shift++)
                try_start(search, &search->delays[delay], shift);
    }
}

void etype2_encode(struct baseline *baseline, const float complex *targets,
                   struct etype2_report *report)
{
    struct etype2_search *search = (struct etype2_search *)baseline;
    const struct etype2 *codebook = &search->codebook;
    const size_t most = codebook->most_in_layer;
    struct beam_choice choices[ETYPE2_TRIED_ROTATIONS];
    struct etype2_report trial = {0};
    float best = -1;

    *report = trial;
    etype2_choose_beams(codebook, targets, &search->scratch, choices);
    for (size_t i = 0; i < ETYPE2_TRIED_ROTATIONS; i++) {
        trial.rotation = choices[i].rotation;
        memcpy(trial.beams, choices[i].beams, sizeof trial.beams);
        etype2_project(codebook, targets, &choices[i], &search->scratch, search->projected);
        try_starts(search);
        for (size_t round = 0; round < search->schedule->free_rounds; round++)
            improve(search, search->best, most, STEP_GAINS, NULL);
        for (size_t round = 0; round < search->schedule->rounded_rounds; round++) {
            const float score = improve(search, search->best, most, STEP_GAINS, &trial);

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
    const size_t count = setup->shape.subband_count;

    if (!search)
        return NULL;
    etype2_init(&search->codebook, setup, variant);
    search->base.feed_back = feed_back;
    search->base.extra_frame_count = search->codebook.interval_count - 1;
    search->schedule = search->codebook.interval_count > 1 ? &several_intervals : &one_interval;
    search->even_share =
        fewer(search->codebook.most_in_layer, search->codebook.most_in_all / search->codebook.rank);
    for (size_t delay = 0; delay < TRIED_DELAYS; delay++)
        for (size_t subband = 0; subband < count; subband++)
            band_set(&search->delays[delay], subband,
                     turned_by((double)(delay * subband) / (double)(TRIED_DELAYS * count)));
    return &search->base;
}
