/* Tries the quantizers on a block's candidates. Each gets a quick look first, and only the most
 * promising get a full search. */
#include "adaptive/search/block_search.h"

#include "adaptive/search/gaussian_search.h"
#include "adaptive/search/magnitude_search.h"
#include "adaptive/search/phase_search.h"
#include "trellis/kernel.h"

#define FINALIST_COUNT 2 /* for each quantizer */

/* How many times the least loss so far a candidate may seem to have, and still be followed up. */
#define GAUSSIAN_HOPE 1.25
#define POLAR_HOPE    1.15
#define BARE_HOPE     0.75
#define SOUNDING_HOPE 1.2

#define MOST_SOUNDINGS 4
#define SETTLED_LEVELS 0.4
#define POLAR_TRIALS   5
#define POLAR_SPACING  0.25 /* levels */
#define SHIFT_COUNT    4

bool block_search_init(struct block_search *search, const struct ntcq_settings *settings)
{
    search->phase_count = settings->phase_count;
    search->trial = &search->reports[0];
    search->best = &search->reports[1];
    return trellis_init(&search->trellis, GAUSSIAN_STATES, layout_of(settings).block_size,
                        kernel_find(settings->kernel)->trellis);
}

void block_search_free(struct block_search *search)
{
    trellis_free(&search->trellis);
}

/* Fails if the method alone is over the budget. */
static bool begin_trial(struct block_search *search, const struct candidate *candidate,
                        enum quantizer quantizer, double level)
{
    struct block_report *trial = search->trial;

    trial->method = candidate->method;
    trial->method.quantizer = quantizer;
    trial->method.level =
        is_predicted(candidate)
            ? method_clamp_level(&search->model->head->methods, (int)floor(level + 0.5))
            : 0;

    const double room = block_room(search->model, trial->block, &trial->method);
    if (room >= 0)
        block_prepare(search->model, trial, room);
    return room >= 0;
}

/* Returns the trial's loss, and keeps it if it is the best so far. The decoder takes out what lies
 * along the prediction, and that is allowed for if `prediction` is given, in the candidate's basis.
 */
static double judge(struct block_search *search, const struct candidate *candidate, double scale,
                    const struct cfloat *prediction)
{
    const size_t size = search->model->layout.block_size;
    struct block_report *trial = search->trial;
    struct cfloat rebuilt[MAX_BLOCK];

    block_rebuild(trial, size, rebuilt);
    const struct cfloat inner = inner_of(candidate->coefficients, rebuilt, size);
    const struct phasor match = {scale * inner.re + is_predicted(candidate), scale * inner.im};
    const double removed = prediction ? cfloat_energy(inner_of(prediction, rebuilt, size)) : 0;
    const double energy =
        scale * scale * (energy_of(rebuilt, size) - removed) + is_predicted(candidate);
    const double loss =
        energy > 0 ? 1 - phasor_energy(match) / (whole_energy(candidate) * energy) : 1;

    if (loss < search->least_loss) {
        search->least_loss = loss;
        search->best_candidate = candidate;
        search->trial = search->best;
        search->best = trial;
    }
    return loss;
}

/* The decoder's removal lets the samples be shifted along the prediction at no cost, by `shift`
 * standard deviations. That is to a predicted block what the common phase is to one that stands
 * alone. */
static double try_gaussian(struct block_search *search, const struct candidate *candidate,
                           double level, unsigned phase_count, const struct cfloat *prediction,
                           struct cfloat shift)
{
    const size_t size = search->model->layout.block_size;
    struct block_report *trial = search->trial;
    struct cfloat samples[MAX_BLOCK];
    float variance = 0;

    if (!begin_trial(search, candidate, QUANTIZE_GAUSSIAN, level))
        return INFINITY;

    const float scale = block_scale(search->model, &trial->method);
    memcpy(samples, candidate->coefficients, size * sizeof *samples);
    for (size_t i = 0; prediction && i < size; i++)
        variance += trial->allocation.variances[i] * cfloat_energy(prediction[i]);
    if (prediction)
        add_multiple(samples, cfloat_scaled(shift, scale * sqrtf(variance)), prediction, size);

    const float largest = TRELLIS_MAX_NORM / sqrtf((float)energy_of(samples, size) + 1e-12F);
    gaussian_search(&search->trellis, &trial->allocation, samples, fminf(1 / scale, largest),
                    phase_count, &trial->path);
    return judge(search, candidate, scale, prediction);
}

/* A short block may do better to name a usual level than the right one. */
static void look_at_gaussian(struct block_search *search, struct candidate *candidate)
{
    const struct cfloat none = {0, 0};
    const bool is_short = layout_bits(&search->model->layout, 0) < SHORT_BLOCK_BITS;
    double loss = try_gaussian(search, candidate, level_of(candidate->energy), 1, NULL, none);

    for (int offset = -1; is_short && is_predicted(candidate) && offset <= 2; offset++)
        loss = fmin(loss, try_gaussian(search, candidate,
                                       method_usual_level(&search->model->head->methods) + offset,
                                       1, NULL, none));
    candidate->losses[QUANTIZE_GAUSSIAN] = loss;
}

static void search_gaussian(struct block_search *search, const struct candidate *candidate)
{
    static const struct cfloat shifts[1 + SHIFT_COUNT] = {{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const double level = level_of(candidate->energy);
    struct cfloat prediction[MAX_BLOCK];

    if (!is_predicted(candidate)) {
        try_gaussian(search, candidate, 0, search->phase_count, NULL, shifts[0]);
        return;
    }
    memcpy(prediction, search->candidates.predictions[candidate->method.predictor],
           search->model->layout.block_size * sizeof *prediction);
    model_to_basis(search->model, &candidate->method, prediction);
    for (size_t i = 0; i <= SHIFT_COUNT; i++)
        try_gaussian(search, candidate, level, 1, prediction, shifts[i]);
    try_gaussian(search, candidate, level + (level > floor(level + 0.5) ? 1 : -1), 1, prediction,
                 shifts[0]);
}

/* The polar step of a level that need not be whole. */
static double step_at(const struct block_search *search, double level)
{
    const struct method method = {.quantizer = QUANTIZE_POLAR};

    return block_scale(search->model, &method) * binary_power(level / LEVELS_PER_OCTAVE);
}

/* Without a prediction the step is not sent, and may be any. With one, the price of a bit makes up
 * for the rounding of the level. */
static void try_polar(struct block_search *search, const struct candidate *candidate, double level)
{
    struct block_report *trial = search->trial;

    if (!begin_trial(search, candidate, QUANTIZE_POLAR, level))
        return;

    const double rounded = is_predicted(candidate) ? trial->method.level : level;
    const double step = step_at(search, rounded);
    const float thrift = (float)binary_power(clamped((float)(2 * (level - rounded)), -4, 4));
    const struct magnitude_costs costs = magnitudes_choose(
        &trial->setting, candidate->sizes, (float)(1 / step), thrift, trial->magnitudes);

    if (!phases_allocate(&trial->phases, trial->magnitudes, search->model->layout.block_size,
                         trial->setting.has_free_phase, trial->setting.room - costs.bits))
        return;
    phases_search(&trial->phases, trial->magnitudes, candidate->coefficients);
    judge(search, candidate, step, NULL);
}

/* A level, and how many bits too many the magnitudes and their phases take at it. */
struct sounding {
    double level, over;
};

/* Between two soundings that lie on either side, or else by the slope at the one. */
static double next_level(struct sounding fine, struct sounding coarse, size_t nonzero_count)
{
    if (fine.over > 0 && coarse.over < 0)
        return fine.level + (coarse.level - fine.level) * fine.over / (fine.over - coarse.over);

    const struct sounding only = fine.over > 0 ? fine : coarse;
    const double bits_per_level = 1.5 * (double)nonzero_count + 0.3 * fabs(only.over) + 1;
    return clamped((float)(only.level + only.over / bits_per_level), 2 * LOWEST_LEVEL,
                   2 * HIGHEST_LEVEL);
}

/* Closes in on the level at which the bits fit, and prices the bits that are still over or under.
 * It begins at a step that would lose about as much as the best so far. */
static void look_at_polar(struct block_search *search, struct candidate *candidate,
                          double best_loss)
{
    const double size = (double)search->model->layout.block_size;
    const double unit = step_at(search, 0);
    struct block_report *trial = search->trial;
    struct sounding sides[2] = {{0}};
    const double finest =
        level_of(candidate->peak_energy / (unit * unit * MAX_MAGNITUDE * MAX_MAGNITUDE)) + 1;
    double level = fmax(finest, level_of(5 * fmax(best_loss, 1e-9) * whole_energy(candidate) /
                                         (size * unit * unit)));

    if (!begin_trial(search, candidate, QUANTIZE_POLAR, level))
        return;
    for (int round = 0; round < MOST_SOUNDINGS; round++) {
        const double step = step_at(search, level);
        const struct magnitude_costs costs = magnitudes_choose(
            &trial->setting, candidate->sizes, (float)(1 / step), 1, trial->magnitudes);
        const double over = costs.bits + costs.phase_bits - trial->setting.room;
        const double loss =
            step * step * (costs.distortion + MAGNITUDE_BIT_PRICE * over) / whole_energy(candidate);

        sides[over <= 0] = (struct sounding){level, over};
        candidate->polar_level = fmax(next_level(sides[0], sides[1], costs.count), finest);
        candidate->losses[QUANTIZE_POLAR] = loss;
        if (fabs(candidate->polar_level - level) < SETTLED_LEVELS ||
            loss > SOUNDING_HOPE * best_loss)
            return;
        level = candidate->polar_level;
    }
}

static void search_polar(struct block_search *search, const struct candidate *candidate)
{
    for (int offset = -POLAR_TRIALS / 2; offset <= POLAR_TRIALS / 2; offset++)
        try_polar(search, candidate, candidate->polar_level + POLAR_SPACING * offset);
}

/* It must be clearly the best, since the next report has nothing to build on it. */
static void try_bare(struct block_search *search, const struct candidate *candidate)
{
    if (1 - cfloat_energy(candidate->coefficients[0]) < BARE_HOPE * search->least_loss &&
        begin_trial(search, candidate, QUANTIZE_GAUSSIAN, 0))
        judge(search, candidate, 1, NULL);
}

/* Takes the most promising off the list, if there is hope for it. */
static struct candidate *take_finalist(struct block_search *search, enum quantizer quantizer,
                                       double hope)
{
    struct candidate *list = search->candidates.list;
    struct candidate *finalist = list;

    for (size_t i = 1; i < search->candidates.count; i++)
        finalist = list[i].losses[quantizer] < finalist->losses[quantizer] ? &list[i] : finalist;
    if (!(finalist->losses[quantizer] < hope * search->least_loss))
        return NULL;
    finalist->losses[quantizer] = INFINITY;
    return finalist;
}

static void try_candidates(struct block_search *search)
{
    struct candidate *list = search->candidates.list;
    const struct candidate *finalist;

    for (size_t i = 0; i < search->candidates.count; i++)
        if (list[i].method.basis != BASIS_BEAMS)
            look_at_gaussian(search, &list[i]);

    /* A look is only an estimate, so one that seems very good is half believed. */
    double best_loss = fmin(search->least_loss, 1);
    for (size_t i = 0; i < search->candidates.count; i++) {
        look_at_polar(search, &list[i], best_loss);
        best_loss = fmin(best_loss, fmax(list[i].losses[QUANTIZE_POLAR], best_loss / 2));
    }

    for (int i = 0;
         i < FINALIST_COUNT && (finalist = take_finalist(search, QUANTIZE_POLAR, POLAR_HOPE)); i++)
        search_polar(search, finalist);
    for (int i = 0;
         i < FINALIST_COUNT && (finalist = take_finalist(search, QUANTIZE_GAUSSIAN, GAUSSIAN_HOPE));
         i++)
        search_gaussian(search, finalist);
    for (size_t i = 0; i < search->candidates.count; i++)
        if (list[i].method.basis == BASIS_BEAMS && !is_predicted(&list[i]))
            try_bare(search, &list[i]);
}

struct block_report *block_search_run(struct block_search *search, const struct model *model,
                                      size_t block, const struct cfloat *estimate)
{
    search->model = model;
    search->least_loss = INFINITY;
    search->trial->block = search->best->block = block;
    candidates_list(&search->candidates, model, block, estimate);
    try_candidates(search);
    if (isinf(search->least_loss))
        return NULL;

    /* The search counted bits by logarithms, but the phases' sizes hang on the coder's count. */
    struct block_report *best = search->best;
    if (best->method.quantizer == QUANTIZE_POLAR) {
        block_write(model, best, NULL);
        phases_search(&best->phases, best->magnitudes, search->best_candidate->coefficients);
    }
    return best;
}
