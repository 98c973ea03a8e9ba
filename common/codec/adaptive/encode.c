/* Tries the quantizers on a block's candidates, and writes the report that gains most.
 *
 * Every candidate gets a quick look first, and only the most promising get a full search. Nothing
 * here is part of the format, and nothing is kept from one block to the next.
 */
#include <stdlib.h>

#include "adaptive/adaptive.h"
#include "adaptive/block.h"
#include "adaptive/candidates.h"
#include "search.h"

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

struct adaptive_encoder {
    struct trellis trellis;
    unsigned phase_count;

    /* The block in hand. */
    const struct model *model;
    struct candidates candidates;
    struct block_report reports[2];
    struct block_report *trial, *best;
    const struct candidate *best_candidate;
    double least_loss;
};

struct adaptive_encoder *adaptive_encoder_create(const struct ntcq_settings *settings)
{
    struct adaptive_encoder *encoder = calloc(1, sizeof *encoder);

    if (!encoder)
        return NULL;
    encoder->phase_count = settings->phase_count;
    encoder->trial = &encoder->reports[0];
    encoder->best = &encoder->reports[1];
    if (trellis_init(&encoder->trellis, GAUSSIAN_STATES, layout_of(settings).block_size,
                     search_find_kernel(settings->kernel)->trellis))
        return encoder;
    adaptive_encoder_destroy(encoder);
    return NULL;
}

void adaptive_encoder_destroy(struct adaptive_encoder *encoder)
{
    if (encoder)
        trellis_free(&encoder->trellis);
    free(encoder);
}

/* Fails if the method alone is over the budget. */
static bool begin_trial(struct adaptive_encoder *encoder, const struct candidate *candidate,
                        enum quantizer quantizer, double level)
{
    struct block_report *trial = encoder->trial;

    trial->method = candidate->method;
    trial->method.quantizer = quantizer;
    trial->method.level =
        is_predicted(candidate) ? block_clamp_level(encoder->model, (int)floor(level + 0.5)) : 0;

    const double room = block_room(encoder->model, trial->block, &trial->method);
    if (room >= 0)
        block_prepare(encoder->model, trial, room);
    return room >= 0;
}

/* Returns the trial's loss, and keeps it if it is the best so far. The decoder takes out what lies
 * along the prediction, and that is allowed for if `prediction` is given, in the candidate's basis.
 */
static double judge(struct adaptive_encoder *encoder, const struct candidate *candidate,
                    double scale, const struct cfloat *prediction)
{
    const size_t size = encoder->model->layout.block_size;
    struct block_report *trial = encoder->trial;
    struct cfloat rebuilt[MAX_BLOCK];

    block_rebuild(trial, size, rebuilt);
    const struct cfloat inner = inner_of(candidate->coefficients, rebuilt, size);
    const struct phasor match = {scale * inner.re + is_predicted(candidate), scale * inner.im};
    const double removed = prediction ? cfloat_energy(inner_of(prediction, rebuilt, size)) : 0;
    const double energy =
        scale * scale * (energy_of(rebuilt, size) - removed) + is_predicted(candidate);
    const double loss =
        energy > 0 ? 1 - phasor_energy(match) / (whole_energy(candidate) * energy) : 1;

    if (loss < encoder->least_loss) {
        encoder->least_loss = loss;
        encoder->best_candidate = candidate;
        encoder->trial = encoder->best;
        encoder->best = trial;
    }
    return loss;
}

/* The decoder's removal lets the samples be shifted along the prediction at no cost, by `shift`
 * standard deviations. That is to a predicted block what the common phase is to one that stands
 * alone. */
static double try_gaussian(struct adaptive_encoder *encoder, const struct candidate *candidate,
                           double level, unsigned phase_count, const struct cfloat *prediction,
                           struct cfloat shift)
{
    const size_t size = encoder->model->layout.block_size;
    struct block_report *trial = encoder->trial;
    struct cfloat samples[MAX_BLOCK];
    float variance = 0;

    if (!begin_trial(encoder, candidate, QUANTIZE_GAUSSIAN, level))
        return INFINITY;

    const float scale = block_scale(encoder->model, &trial->method);
    memcpy(samples, candidate->coefficients, size * sizeof *samples);
    for (size_t i = 0; prediction && i < size; i++)
        variance += trial->allocation.variances[i] * cfloat_energy(prediction[i]);
    if (prediction)
        add_multiple(samples, cfloat_scaled(shift, scale * sqrtf(variance)), prediction, size);

    const float largest = TRELLIS_MAX_NORM / sqrtf((float)energy_of(samples, size) + 1e-12F);
    gaussian_search(&encoder->trellis, &trial->allocation, samples, fminf(1 / scale, largest),
                    phase_count, &trial->path);
    return judge(encoder, candidate, scale, prediction);
}

/* A short block may do better to name a usual level than the right one. */
static void look_at_gaussian(struct adaptive_encoder *encoder, struct candidate *candidate)
{
    const struct cfloat none = {0, 0};
    const bool is_short = layout_bits(&encoder->model->layout, 0) < SHORT_BLOCK_BITS;
    double loss = try_gaussian(encoder, candidate, level_of(candidate->energy), 1, NULL, none);

    for (int offset = -1; is_short && is_predicted(candidate) && offset <= 2; offset++)
        loss = fmin(loss, try_gaussian(encoder, candidate,
                                       block_usual_level(encoder->model) + offset, 1, NULL, none));
    candidate->losses[QUANTIZE_GAUSSIAN] = loss;
}

static void search_gaussian(struct adaptive_encoder *encoder, const struct candidate *candidate)
{
    static const struct cfloat shifts[1 + SHIFT_COUNT] = {{0, 0}, {1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const double level = level_of(candidate->energy);
    struct cfloat prediction[MAX_BLOCK];

    if (!is_predicted(candidate)) {
        try_gaussian(encoder, candidate, 0, encoder->phase_count, NULL, shifts[0]);
        return;
    }
    memcpy(prediction, encoder->candidates.predictions[candidate->method.predictor],
           encoder->model->layout.block_size * sizeof *prediction);
    model_to_basis(encoder->model, &candidate->method, prediction);
    for (size_t i = 0; i <= SHIFT_COUNT; i++)
        try_gaussian(encoder, candidate, level, 1, prediction, shifts[i]);
    try_gaussian(encoder, candidate, level + (level > floor(level + 0.5) ? 1 : -1), 1, prediction,
                 shifts[0]);
}

/* The polar step of a level that need not be whole. */
static double step_at(const struct adaptive_encoder *encoder, double level)
{
    const struct method method = {.quantizer = QUANTIZE_POLAR};

    return block_scale(encoder->model, &method) * binary_power(level / LEVELS_PER_OCTAVE);
}

/* Without a prediction the step is not sent, and may be any. With one, the price of a bit makes up
 * for the rounding of the level. */
static void try_polar(struct adaptive_encoder *encoder, const struct candidate *candidate,
                      double level)
{
    struct block_report *trial = encoder->trial;

    if (!begin_trial(encoder, candidate, QUANTIZE_POLAR, level))
        return;

    const double rounded = is_predicted(candidate) ? trial->method.level : level;
    const double step = step_at(encoder, rounded);
    const float thrift = (float)binary_power(clamped((float)(2 * (level - rounded)), -4, 4));
    const struct magnitude_costs costs = magnitudes_choose(
        &trial->setting, candidate->sizes, (float)(1 / step), thrift, trial->magnitudes);

    if (!phases_allocate(&trial->phases, trial->magnitudes, encoder->model->layout.block_size,
                         trial->setting.has_free_phase, trial->setting.room - costs.bits))
        return;
    phases_search(&trial->phases, trial->magnitudes, candidate->coefficients);
    judge(encoder, candidate, step, NULL);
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
static void look_at_polar(struct adaptive_encoder *encoder, struct candidate *candidate,
                          double best_loss)
{
    const double size = (double)encoder->model->layout.block_size;
    const double unit = step_at(encoder, 0);
    struct block_report *trial = encoder->trial;
    struct sounding sides[2] = {{0}};
    const double finest =
        level_of(candidate->peak_energy / (unit * unit * MAX_MAGNITUDE * MAX_MAGNITUDE)) + 1;
    double level = fmax(finest, level_of(5 * fmax(best_loss, 1e-9) * whole_energy(candidate) /
                                         (size * unit * unit)));

    if (!begin_trial(encoder, candidate, QUANTIZE_POLAR, level))
        return;
    for (int round = 0; round < MOST_SOUNDINGS; round++) {
        const double step = step_at(encoder, level);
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

static void search_polar(struct adaptive_encoder *encoder, const struct candidate *candidate)
{
    for (int offset = -POLAR_TRIALS / 2; offset <= POLAR_TRIALS / 2; offset++)
        try_polar(encoder, candidate, candidate->polar_level + POLAR_SPACING * offset);
}

/* It must be clearly the best, since the next report has nothing to build on it. */
static void try_bare(struct adaptive_encoder *encoder, const struct candidate *candidate)
{
    if (1 - cfloat_energy(candidate->coefficients[0]) < BARE_HOPE * encoder->least_loss &&
        begin_trial(encoder, candidate, QUANTIZE_GAUSSIAN, 0))
        judge(encoder, candidate, 1, NULL);
}

/* Takes the most promising off the list, if there is hope for it. */
static struct candidate *take_finalist(struct adaptive_encoder *encoder, enum quantizer quantizer,
                                       double hope)
{
    struct candidate *list = encoder->candidates.list;
    struct candidate *finalist = list;

    for (size_t i = 1; i < encoder->candidates.count; i++)
        finalist = list[i].losses[quantizer] < finalist->losses[quantizer] ? &list[i] : finalist;
    if (!(finalist->losses[quantizer] < hope * encoder->least_loss))
        return NULL;
    finalist->losses[quantizer] = INFINITY;
    return finalist;
}

static void search(struct adaptive_encoder *encoder)
{
    struct candidate *list = encoder->candidates.list;
    const struct candidate *finalist;

    for (size_t i = 0; i < encoder->candidates.count; i++)
        if (list[i].method.basis != BASIS_BEAMS)
            look_at_gaussian(encoder, &list[i]);

    /* A look is only an estimate, so one that seems very good is half believed. */
    double best_loss = fmin(encoder->least_loss, 1);
    for (size_t i = 0; i < encoder->candidates.count; i++) {
        look_at_polar(encoder, &list[i], best_loss);
        best_loss = fmin(best_loss, fmax(list[i].losses[QUANTIZE_POLAR], best_loss / 2));
    }

    for (int i = 0;
         i < FINALIST_COUNT && (finalist = take_finalist(encoder, QUANTIZE_POLAR, POLAR_HOPE)); i++)
        search_polar(encoder, finalist);
    for (int i = 0; i < FINALIST_COUNT &&
                    (finalist = take_finalist(encoder, QUANTIZE_GAUSSIAN, GAUSSIAN_HOPE));
         i++)
        search_gaussian(encoder, finalist);
    for (size_t i = 0; i < encoder->candidates.count; i++)
        if (list[i].method.basis == BASIS_BEAMS && !is_predicted(&list[i]))
            try_bare(encoder, &list[i]);
}

void adaptive_encode_block(struct adaptive_encoder *encoder, const struct model *model,
                           size_t block, const struct cfloat *estimate, uint8_t *bits)
{
    const size_t start = layout_start(&model->layout, block);
    const size_t bit_count = layout_bits(&model->layout, block);

    encoder->model = model;
    encoder->least_loss = INFINITY;
    encoder->trial->block = encoder->best->block = block;
    candidates_list(&encoder->candidates, model, block, estimate);
    search(encoder);
    if (isinf(encoder->least_loss))
        return; /* not even a method fits, and zeros decode as well as any bits */

    /* The search counted bits by logarithms, and the phases' sizes hang on the coder's
     * own count. */
    struct coder coder = coder_to(NULL, start, bit_count);
    if (encoder->best->method.quantizer == QUANTIZE_POLAR) {
        block_code(&coder, model, encoder->best);
        phases_search(&encoder->best->phases, encoder->best->magnitudes,
                      encoder->best_candidate->coefficients);
    }
    coder = coder_to(bits, start, bit_count);
    block_code(&coder, model, encoder->best);
    coder_finish(&coder);
}
