/* Walks through the magnitudes at several levels at once, works out the loss that each should give,
 * and searches the phases of the best. */
#include "adaptive/search/polar_search.h"

#include "adaptive/search/magnitude_search.h"
#include "adaptive/search/phase_search.h"

#define SPACING     0.22F /* in levels, from one lane to the next */
#define MOST_WALKS  4     /* while the best lane is the first or the last */
#define PHASE_ERROR 0.1F  /* in squared steps, for a phase that is as fine as the step */

#define RECOUNT_MARGIN 4        /* bits */
#define SAME_LOSS      1.00001F /* as a ratio */

/* The range of the phases' error, in octaves from PHASE_ERROR. */
#define LEAST_OCTAVES (-16)
#define MOST_OCTAVES  4

#define LEVELS_PER_PRICE 0.35F /* for each octave of it */

struct walk_result {
    struct method methods[LANES];
    floats losses;
};

/* The quantizer's step at level 0. */
static double unit_step(const struct model *model)
{
    return block_scale(model, &(struct method){.quantizer = QUANTIZE_POLAR});
}

/* Estimates each lane's loss. The phases' error depends on the bits that the magnitudes leave. */
LANEWISE floats losses_of(const struct magnitude_trials *trials, const struct candidate *candidate)
{
    const floats spare = trials->rooms - trials->bits;
    const floats extra = (spare - trials->phase_bits) / (trials->counts + 1e-3F);
    const floats errors = trials->counts * PHASE_ERROR *
                          floats_power(floats_clamped(-2 * extra, LEAST_OCTAVES, MOST_OCTAVES));
    floats losses;

    for (size_t lane = 0; lane < LANES; lane++) {
        const double square = 1 / ((double)trials->scales[lane] * trials->scales[lane]);
        const double match = square * trials->matches[lane] + is_predicted(candidate);
        const double energy =
            square * (trials->energies[lane] + errors[lane]) + is_predicted(candidate);

        losses[lane] = (float)(1 - match * match / (whole_energy(candidate) * energy + 1e-30));
    }
    return floats_where(spare >= trials->counts, losses, floats_all(INFINITY));
}

/* Without a prediction the step is not sent, and may be any. With one, the price of a bit makes up
 * for the rounding of the level. */
VECTORIZED static void walk(struct candidates *candidates, const struct candidate *candidate,
                            const float *sizes, float middle, float price_factor,
                            struct walk_result *result)
{
    const struct expectation *expectation = candidates->expectation;
    struct magnitude_trials *trials = &candidates->magnitude_trials;
    float hints[MAX_BLOCK];
    floats rounded;
    const floats levels = middle + SPACING * ((floats){0, 1, 2, 3, 4, 5, 6, 7} - (LANES - 1) / 2.F);

    for (size_t lane = 0; lane < LANES; lane++) {
        struct method *method = &result->methods[lane];

        *method = candidates_method(candidates, candidate, QUANTIZE_POLAR, levels[lane]);
        rounded[lane] = is_predicted(candidate) ? (float)method->level : levels[lane];
        trials->rooms[lane] = lane > 0 && method->level == method[-1].level
                                  ? trials->rooms[lane - 1]
                                  : (float)block_room(expectation, method);
    }
    trials->scales =
        floats_power(-rounded / LEVELS_PER_OCTAVE) / (float)unit_step(expectation->model);
    trials->price_factors =
        price_factor * floats_power(floats_clamped(2 * (levels - rounded), -4, 4));
    block_hint(expectation, candidate->method.basis, hints);

    const struct magnitude_setting setting = {
        expectation->model->magnitudes[candidate->method.basis], &expectation->model->grid, hints,
        !is_predicted(candidate)};
    magnitudes_choose(&setting, sizes, trials);
    result->losses = losses_of(trials, candidate);
}

static size_t best_lane(const struct walk_result *result)
{
    size_t best = LANES - 1; /* the coarsest is the nearest to a fit */

    for (size_t lane = 0; lane < LANES; lane++)
        best = result->losses[lane] < result->losses[best] ? lane : best;
    return best;
}

/* Gives the trial's phases their sizes, and fails if they do not fit. A lane's bit count is
 * approximate, so the coder recounts unless RECOUNT_MARGIN bits are to spare. */
static bool size_phases(struct candidates *candidates, double room)
{
    struct block_report *report = &candidates->trial->report;

    phases_allocate(&report->phases, report->magnitudes, candidates_block_size(candidates),
                    report->method.predictor == PREDICT_NOTHING, room);
    return (!candidates->is_careful && room >= (double)report->phases.count + RECOUNT_MARGIN) ||
           candidates_spare_bits(candidates) >= 0;
}

static void try_lane(struct candidates *candidates, const struct candidate *candidate,
                     const struct walk_result *result, size_t lane)
{
    const struct magnitude_trials *trials = &candidates->magnitude_trials;
    struct block_report *report = &candidates->trial->report;

    report->method = result->methods[lane];
    for (size_t i = 0; i < candidates_block_size(candidates); i++)
        report->magnitudes[i] = (uint16_t)trials->magnitudes[i][lane];
    if (!size_phases(candidates, trials->rooms[lane] - trials->bits[lane]))
        return;
    phases_search(&report->phases, report->magnitudes, candidate->coefficients);
    candidates_evaluate(candidates, candidate);
}

/* Lanes with the same estimated loss are assumed to have the same magnitudes, and tried once. */
static void try_lanes(const struct effort *effort, struct candidates *candidates,
                      const struct candidate *candidate, struct walk_result *result)
{
    for (unsigned trial = 0; trial < effort->phase_searches; trial++) {
        const size_t lane = best_lane(result);
        const float loss = result->losses[lane];

        if (!(loss < effort->lane_ratio * candidates->best->loss))
            return;
        try_lane(candidates, candidate, result, lane);
        result->losses =
            floats_where(result->losses <= loss * SAME_LOSS, floats_all(INFINITY), result->losses);
    }
}

/* A higher price per bit saves bits as a coarser step does, so the walk then starts at a finer
 * step. */
VECTORIZED void polar_try(const struct effort *effort, struct candidates *candidates,
                          const struct candidate *candidate, float price_factor)
{
    const size_t size = candidates_block_size(candidates);
    const double unit = unit_step(candidates->expectation->model);
    struct walk_result result;
    float sizes[MAX_BLOCK];

    for (size_t i = 0; i < size; i++)
        sizes[i] = sqrtf(cfloat_energy(candidate->coefficients[i]));

    /* The levels at which the largest magnitude is 1, and MAX_MAGNITUDE / 2. */
    const double peak = greatest(sizes, size) / unit;
    const float coarsest = (float)level_of(peak * peak + 1e-20);
    const float finest = coarsest - (float)level_of(MAX_MAGNITUDE * MAX_MAGNITUDE / 4.);
    const float guessed = (float)level_of(candidate->squared_step / (unit * unit));
    float middle = clamped(guessed, finest, INFINITY) - LEVELS_PER_PRICE * rough_log(price_factor);
    for (int round = 0, heading = 0; round < MOST_WALKS; round++) {
        walk(candidates, candidate, sizes, middle, price_factor, &result);

        const size_t lane = best_lane(&result);
        const int side = (lane == LANES - 1) - (lane == 0);
        if (side == 0 || side == -heading)
            break;
        heading = side;
        middle += (float)side * (LANES - 3) * SPACING;
        if (isinf(result.losses[lane]) && middle < coarsest) /* none has fitted yet */
            middle += (coarsest - middle) * (float)round / (MOST_WALKS - 2);
    }
    try_lanes(effort, candidates, candidate, &result);
}
