/* Lists a block's candidates, guesses what each quantizer would make of them, and tries the most
 * promising. */
#include "adaptive/search/block_search.h"

#include <stdlib.h>

#include "adaptive/search/phase_search.h"
#include "adaptive/search/polar_search.h"
#include "adaptive/search/polishing.h"
#include "adaptive/search/priming.h"
#include "trellis/kernel.h"

#define BARE_HOPE 0.8

struct block_search *block_search_create(const struct ntcq_settings *settings,
                                         const struct model *model)
{
    struct block_search *search = aligned_alloc(_Alignof(struct block_search), sizeof *search);

    if (!search)
        return NULL;
    memset(search, 0, sizeof *search);
    search->effort = effort_for(settings->effort, &model->layout);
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

/* It must be clearly the best, since the next report has nothing to build on it. */
static void try_bare(struct contest *contest, const struct candidate *candidate)
{
    const struct method method = contest_method(contest, candidate, QUANTIZE_GAUSSIAN, 0);

    if (1 - cfloat_energy(candidate->coefficients[0]) >= BARE_HOPE * contest->best->loss)
        return;
    if (contest_prepare(contest, method) || prime_bare(contest, method))
        contest_judge(contest, candidate);
}

/* Each candidate that is tried loses its guess. */
static void try_shortlist(struct block_search *search, const struct effort *effort)
{
    struct shortlist *shortlist = &search->shortlist;
    struct contest *contest = &search->contest;
    const double most_polar =
        fmin(effort->polar_hope * shortlist_least(shortlist, QUANTIZE_POLAR),
             effort->polar_hope_against_gaussian * shortlist_least(shortlist, QUANTIZE_GAUSSIAN));

    for (unsigned i = 0; i < effort->polar_count; i++) {
        struct candidate *candidate = shortlist_first(shortlist, QUANTIZE_POLAR);

        if (!candidate || candidate->guesses[QUANTIZE_POLAR] > most_polar)
            break;
        polar_try(effort, contest, candidate, 1);
        candidate->guesses[QUANTIZE_POLAR] = INFINITY;
    }
    for (unsigned i = 0; i < effort->gaussian_count; i++) {
        struct candidate *candidate = shortlist_first(shortlist, QUANTIZE_GAUSSIAN);

        if (!candidate ||
            candidate->guesses[QUANTIZE_GAUSSIAN] > effort->gaussian_hope * contest->best->loss)
            break;
        gaussian_try(&search->gaussian, effort, contest, candidate);
        candidate->guesses[QUANTIZE_GAUSSIAN] = INFINITY;
    }
}

/* Returns with no best report if none of those that it looked at fits. */
static void search_block(struct block_search *search, const struct effort *effort)
{
    struct contest *contest = &search->contest;

    shortlist_make(&search->shortlist, effort, contest);
    try_shortlist(search, effort);

    const struct candidate *beams = shortlist_unpredicted(&search->shortlist, BASIS_BEAMS);
    const struct candidate *antennas = shortlist_unpredicted(&search->shortlist, BASIS_ANTENNAS);
    if (beams)
        try_bare(contest, beams);
    if (isinf(contest->best->loss))
        return;
    polishing_run(&search->gaussian, effort, contest);
    if (beams)
        prime_beams(contest, beams);
    if (antennas)
        prime_antennas(contest, antennas);
}

/* The search counted bits by logarithms, but the phases' sizes hang on the coder's count. Fails,
 * leaving the bits zero, if the count was so far off that the phases do not fit. */
static bool write_best(struct contest *contest, uint8_t *bits)
{
    struct block_report *report = &contest->best->report;
    const struct forecast *forecast = contest->forecast;
    const size_t start = layout_start(&forecast->model->layout, forecast->block);
    struct coder coder = block_begin_writing(forecast, report, bits, start);

    if (report->method.quantizer == QUANTIZE_POLAR)
        phases_search(&report->phases, report->magnitudes, contest->best->coefficients);
    if (block_end_writing(&coder, report) || contest->best->reads_back)
        return true;
    for (size_t i = coder.start; i < coder.end; i++)
        bits[i / 8] &= (uint8_t) ~(0x80U >> i % 8);
    return false;
}

const struct entry *block_search_run(struct block_search *search, const struct forecast *forecast,
                                     const struct cfloat *estimate, uint8_t *bits)
{
    struct contest *contest = &search->contest;

    contest_begin(contest, forecast, estimate);
    search_block(search, &search->effort);
    if (isfinite(contest->best->loss) && write_best(contest, bits))
        return contest->best;

    const struct effort last_resort = effort_on_all_methods();
    contest->best->loss = INFINITY;
    contest->is_careful = true;
    search_block(search, &last_resort);
    return isfinite(contest->best->loss) && write_best(contest, bits) ? contest->best : NULL;
}
