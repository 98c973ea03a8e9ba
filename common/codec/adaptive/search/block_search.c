/* Lists a block's candidates, guesses what each quantizer would make of them, and tries the most
 * promising. */
#include "adaptive/search/block_search.h"

#include <stdlib.h>

#include "adaptive/search/phase_search.h"
#include "adaptive/search/polar_search.h"
#include "adaptive/search/refinement.h"
#include "adaptive/search/training_reports.h"
#include "trellis/kernel.h"

#define BARE_RATIO 0.8

struct block_search *block_search_create(const struct ntcq_settings *settings,
                                         const struct model *model)
{
    struct block_search *search = aligned_alloc(_Alignof(struct block_search), sizeof *search);

    if (!search)
        return NULL;
    memset(search, 0, sizeof *search);
    search->effort = settings->effort;
    search->gaussian.phase_count = settings->phase_count;
    aimer_init(&search->shortlist.aimer, &model->grid);
    if (trellis_init(&search->gaussian.trellis, GAUSSIAN_STATES, model->layout.block_size,
                     kernel_find(settings->kernel)->trellis))
        return search;
    block_search_destroy(search);
    return NULL;
}

void block_search_destroy(struct block_search *search)
{
    if (search)
        trellis_free(&search->gaussian.trellis);
    free(search);
}

/* A bare beam must beat the best report by a margin, since it is a poor start for the next
 * prediction. */
static void try_bare(struct candidates *candidates, const struct candidate *candidate)
{
    const struct method method = candidates_method(candidates, candidate, QUANTIZE_GAUSSIAN, 0);

    if (1 - cfloat_energy(candidate->coefficients[0]) >= BARE_RATIO * candidates->best->loss)
        return;
    if (candidates_prepare(candidates, method) || training_prepare_bare(candidates, method))
        candidates_evaluate(candidates, candidate);
}

/* A candidate's guess is set to infinity once it is tried, so that it is not picked again. */
static void try_shortlist(struct block_search *search, const struct effort *effort)
{
    struct shortlist *shortlist = &search->shortlist;
    struct candidates *candidates = &search->candidates;
    const double most_polar =
        fmin(effort->polar_ratio * shortlist_least(shortlist, QUANTIZE_POLAR),
             effort->polar_to_gaussian_ratio * shortlist_least(shortlist, QUANTIZE_GAUSSIAN));

    for (unsigned i = 0; i < effort->polar_count; i++) {
        struct candidate *candidate = shortlist_first(shortlist, QUANTIZE_POLAR);

        if (!candidate || candidate->guesses[QUANTIZE_POLAR] > most_polar)
            break;
        polar_try(effort, candidates, candidate, 1);
        candidate->guesses[QUANTIZE_POLAR] = INFINITY;
    }
    for (unsigned i = 0; i < effort->gaussian_count; i++) {
        struct candidate *candidate = shortlist_first(shortlist, QUANTIZE_GAUSSIAN);

        if (!candidate ||
            candidate->guesses[QUANTIZE_GAUSSIAN] > effort->gaussian_ratio * candidates->best->loss)
            break;
        gaussian_try(&search->gaussian, effort, candidates, candidate);
        candidate->guesses[QUANTIZE_GAUSSIAN] = INFINITY;
    }
}

/* Returns with no best report if none of those that it looked at fits. */
static void search_block(struct block_search *search, const struct effort *effort)
{
    struct candidates *candidates = &search->candidates;

    shortlist_make(&search->shortlist, effort, candidates);
    try_shortlist(search, effort);

    const struct candidate *beams = shortlist_unpredicted(&search->shortlist, BASIS_BEAMS);
    const struct candidate *antennas = shortlist_unpredicted(&search->shortlist, BASIS_ANTENNAS);
    if (beams)
        try_bare(candidates, beams);
    if (isinf(candidates->best->loss))
        return;
    refinement_run(&search->gaussian, effort, candidates);
    if (beams)
        training_try_beams(candidates, beams);
    if (antennas)
        training_try_antennas(candidates, antennas);
}

/* The search only estimated the bits, and the phases' sizes depend on the coder's exact count, so
 * the phases are searched again. Fails, leaving the bits zero, if the report does not fit. */
static bool write_best(struct candidates *candidates, uint8_t *bits)
{
    struct block_report *report = &candidates->best->report;
    const struct expectation *expectation = candidates->expectation;
    const size_t start = layout_start(&expectation->model->layout, expectation->block);
    struct coder coder = block_begin_writing(expectation, report, bits, start);

    if (report->method.quantizer == QUANTIZE_POLAR)
        phases_search(&report->phases, report->magnitudes, candidates->best->coefficients);
    if (block_end_writing(&coder, report) || candidates->best->reads_back)
        return true;
    for (size_t i = coder.start; i < coder.end; i++)
        bits[i / 8] &= (uint8_t) ~(0x80U >> i % 8);
    return false;
}

const struct scored_report *block_search_run(struct block_search *search,
                                             const struct expectation *expectation,
                                             const struct cfloat *estimate, uint8_t *bits)
{
    struct candidates *candidates = &search->candidates;
    const struct effort effort = effort_for(search->effort, &expectation->model->layout,
                                            !expectation->model->head->has_last);

    candidates_begin(candidates, expectation, estimate);
    search_block(search, &effort);
    if (isfinite(candidates->best->loss) && write_best(candidates, bits))
        return candidates->best;

    const struct effort last_resort = effort_on_all_methods();
    candidates->best->loss = INFINITY;
    candidates->is_careful = true;
    search_block(search, &last_resort);
    return isfinite(candidates->best->loss) && write_best(candidates, bits) ? candidates->best
                                                                            : NULL;
}
