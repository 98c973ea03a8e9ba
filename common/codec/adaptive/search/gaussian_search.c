/* Gives the trellis a stage for each coefficient that has bits. It is searched for several common
 * phases, or shifts along the prediction, since neither changes the beam. */
#include "adaptive/search/gaussian_search.h"

/* The guess of a coefficient's error grows with its variance and with its own energy, and faster
 * once that is far over the variance. */
#define VARIANCE_WEIGHT 0.6F
#define ENERGY_WEIGHT   0.35F
#define OVERLOAD        2 /* variances */
#define OVERLOAD_WEIGHT 0.15F

/* A trellis distance only approximates a loss. Paths are searched up to SEARCH_RATIO times the best
 * loss, and evaluated up to EVALUATION_RATIO times that bound. */
#define SEARCH_RATIO     1.03
#define EVALUATION_RATIO 1.02F

/* A short block also tries the levels at these offsets from method_usual_level(). */
#define LOWEST_OFFSET  (-1)
#define HIGHEST_OFFSET 2

/* The search of one candidate at one level. */
struct attempt {
    struct trellis *trellis;
    const struct allocation *allocation;
    float scale;
    struct pruning pruning;
    ALIGNED struct cfloat samples[MAX_BLOCK]; /* in the order of the stages */
};

static void allocation_copy(struct allocation *to, const struct allocation *from)
{
    to->size = from->size;
    to->stage_count = from->stage_count;
    memcpy(to->variances, from->variances, from->size * sizeof *to->variances);
    memcpy(to->bits, from->bits, from->size * sizeof *to->bits);
    memcpy(to->order, from->order, from->stage_count * sizeof *to->order);
}

/* The levels to try, without duplicates. */
struct levels {
    size_t count;
    int of[2 + HIGHEST_OFFSET - LOWEST_OFFSET + 1];
};

static void add_level(struct levels *levels, const struct method_model *methods, int level)
{
    levels->of[levels->count] = method_clamp_level(methods, level);
    for (size_t i = 0; i < levels->count; i++)
        if (levels->of[i] == levels->of[levels->count])
            return;
    levels->count++;
}

/* The level nearest to the candidate's energy, and the second nearest if the first is off by more
 * than `tolerance`. A short block also tries the usual levels, which take fewer bits to code. */
static struct levels levels_for(const struct model *model, const struct candidate *candidate,
                                float tolerance)
{
    const struct method_model *methods = &model->head->methods;
    const double level = level_of(candidate->energy);
    const int nearest = (int)floor(level + 0.5);
    struct levels levels = {0};

    if (!is_predicted(candidate))
        return (struct levels){1, {0}};
    add_level(&levels, methods, nearest);
    if (fabs(level - nearest) > tolerance)
        add_level(&levels, methods, nearest + (level > nearest ? 1 : -1));
    if (layout_bits(&model->layout, 0) < SHORT_BLOCK_BITS)
        for (int offset = LOWEST_OFFSET; offset <= HIGHEST_OFFSET; offset++)
            add_level(&levels, methods, method_usual_level(methods) + offset);
    return levels;
}

LANEWISE double loss_with(const struct allocation *allocation, float scale,
                          const struct candidate *candidate)
{
    float kept = 0;

    for (size_t stage = 0; stage < allocation->stage_count; stage++) {
        const size_t i = allocation->order[stage];
        const float energy = cfloat_energy(candidate->coefficients[i]);
        const float variance = scale * scale * allocation->variances[i];
        const float excess = energy - OVERLOAD * variance;

        kept += energy -
                gaussian_distortion(allocation->bits[i]) *
                    (VARIANCE_WEIGHT * variance + ENERGY_WEIGHT * energy) -
                OVERLOAD_WEIGHT * excess * (excess + fabsf(excess)) / 2 / (energy + variance);
    }
    return fmax(candidate->energy - kept, 0) / whole_energy(candidate);
}

VECTORIZED void gaussian_guess(struct candidates *candidates, struct candidate *candidate)
{
    const struct model *model = candidates->expectation->model;
    const struct allocation *allocation = &candidates->trial->report.allocation;
    const struct levels levels = levels_for(model, candidate, 1);

    for (size_t i = 0; i < levels.count && candidate->method.basis != BASIS_BEAMS; i++) {
        const struct method method =
            candidates_method(candidates, candidate, QUANTIZE_GAUSSIAN, levels.of[i]);
        const double loss = candidates_prepare(candidates, method)
                                ? loss_with(allocation, block_scale(model, &method), candidate)
                                : INFINITY;

        if (loss < candidate->guesses[QUANTIZE_GAUSSIAN]) {
            candidate->guesses[QUANTIZE_GAUSSIAN] = loss;
            candidate->level = method.level;
            allocation_copy(&candidate->allocation, allocation);
        }
    }
}

LANEWISE void gather(const struct allocation *allocation, const struct cfloat *coefficients,
                     struct cfloat *samples)
{
    for (size_t stage = 0; stage < allocation->stage_count; stage++)
        samples[stage] = coefficients[allocation->order[stage]];
}

LANEWISE void set_stages(struct trellis *trellis, const struct allocation *allocation)
{
    trellis->stage_count = allocation->stage_count;
    for (size_t stage = 0; stage < allocation->stage_count; stage++) {
        const size_t i = allocation->order[stage];

        trellis_set_stage(trellis, stage, allocation->bits[i], sqrtf(allocation->variances[i]));
    }
}

/* The factor that scales samples to the trellis's points, limited by TRELLIS_MAX_NORM. */
LANEWISE struct phasor factor_for(const struct attempt *attempt, const struct cfloat *samples,
                                  size_t count)
{
    const float norm = sqrtf(pairs_energy(samples, count) + 1e-12F);

    return (struct phasor){clamped(1 / attempt->scale, 0, TRELLIS_MAX_NORM / norm), 0};
}

/* Without a prediction, a block's common phase is free. */
LANEWISE void search_phases(struct attempt *attempt, unsigned phase_count)
{
    const struct phasor turn = turn_of(1, phase_count);
    struct phasor factor = factor_for(attempt, attempt->samples, attempt->allocation->stage_count);

    for (unsigned phase = 0; phase < phase_count; phase++, factor = phasor_product(factor, turn))
        trellis_try_pruned(attempt->trellis, &attempt->samples->re, factor, &attempt->pruning);
}

/* The decoder takes out what lies along the prediction. So the samples may be shifted along that,
 * here by a standard deviation. */
LANEWISE void search_shifts(struct attempt *attempt, const struct cfloat *prediction,
                            unsigned shift_count)
{
    const struct allocation *allocation = attempt->allocation;
    const size_t count = allocation->stage_count;
    ALIGNED struct cfloat shifted[MAX_BLOCK];
    ALIGNED struct cfloat along[MAX_BLOCK];
    float variance = 0;

    search_phases(attempt, 1);
    if (shift_count == 0)
        return;
    gather(allocation, prediction, along);
    for (size_t stage = 0; stage < count; stage++)
        variance += allocation->variances[allocation->order[stage]] * cfloat_energy(along[stage]);
    for (unsigned shift = 0; shift < shift_count; shift++) {
        const struct cfloat turn = cfloat_of(turn_of(shift, shift_count));

        memcpy(shifted, attempt->samples, count * sizeof *shifted);
        pairs_add(shifted, cfloat_scaled(turn, attempt->scale * sqrtf(variance)), along, count);
        trellis_try_pruned(attempt->trellis, &shifted->re, factor_for(attempt, shifted, count),
                           &attempt->pruning);
    }
}

/* The best loss so far as a trellis distance, less the energy of the coefficients without bits.
 * Samples that were scaled down give too small a distance, which only costs an evaluation. */
LANEWISE float distance_bound(const struct attempt *attempt, const struct candidates *candidates,
                              const struct candidate *candidate)
{
    const double served = pairs_energy(attempt->samples, attempt->allocation->stage_count);
    const double allowed =
        candidates->best->loss * whole_energy(candidate) - (candidate->energy - served);
    const double unit = TRELLIS_UNIT / attempt->scale;

    return (float)(SEARCH_RATIO * allowed * unit * unit);
}

VECTORIZED static void try_prepared(struct gaussian_search *search, const struct effort *effort,
                                    struct candidates *candidates,
                                    const struct candidate *candidate)
{
    struct block_report *report = &candidates->trial->report;
    struct attempt attempt;

    attempt.trellis = &search->trellis;
    attempt.allocation = &report->allocation;
    attempt.scale = block_scale(candidates->expectation->model, &report->method);
    gather(attempt.allocation, candidate->coefficients, attempt.samples);
    set_stages(attempt.trellis, attempt.allocation);
    attempt.pruning = pruning_begin(effort->slack, distance_bound(&attempt, candidates, candidate));
    if (is_predicted(candidate))
        search_shifts(&attempt, candidate->prediction, effort->shift_count);
    else
        search_phases(&attempt, 1 + (search->phase_count - 1) / effort->phase_divisor);
    if ((float)attempt.pruning.nearest > EVALUATION_RATIO * attempt.pruning.bound)
        return;
    trellis_trace_back(attempt.trellis, &report->path);
    candidates_evaluate(candidates, candidate);
}

void gaussian_try(struct gaussian_search *search, const struct effort *effort,
                  struct candidates *candidates, struct candidate *candidate)
{
    const struct model *model = candidates->expectation->model;
    const bool has_guess = isfinite(candidate->guesses[QUANTIZE_GAUSSIAN]);
    const struct levels levels = levels_for(model, candidate, effort->level_tolerance);

    if (is_predicted(candidate) && effort->shift_count > 0) {
        memcpy(candidate->prediction,
               candidates->expectation->predictions.of[candidate->method.predictor],
               model->layout.block_size * sizeof(struct cfloat));
        model_to_basis(model, &candidate->method, candidate->prediction);
        candidate->has_prediction = true;
    }
    for (size_t i = 0; i < levels.count; i++) {
        const struct method method =
            candidates_method(candidates, candidate, QUANTIZE_GAUSSIAN, levels.of[i]);

        candidates->trial->report.method = method;
        if (has_guess && method.level == candidate->level)
            allocation_copy(&candidates->trial->report.allocation, &candidate->allocation);
        else if (!candidates_prepare(candidates, method))
            continue;
        try_prepared(search, effort, candidates, candidate);
    }
}
