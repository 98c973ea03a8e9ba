/* The syntax of a block: method, [level], [aim], and then the quantizer's own symbols. */
#include "adaptive/block.h"

#include "adaptive/spread.h"

/* The Gaussian ones come first. The symbol after all those is the bare beam's. */
#define METHODS_PER_PREDICTOR (BASIS_BEAMS + BASIS_COUNT)
#define BARE_SYMBOL           (PREDICTOR_COUNT * METHODS_PER_PREDICTOR)
#define METHOD_COUNT          (BARE_SYMBOL + 1)
#define LEVEL_REACH           (MAX_SYMBOLS / 2) /* from the running mean */

/* Counts in the histograms of methods and levels. */
#define FIRST_MASS 8000
#define HABIT_STEP 1000
#define HABIT_LEAK 4

#define BARE_ERROR 0.1F /* the energy that a bare beam is thought to miss */
#define LEVEL_RATE 0.25F

static unsigned method_symbol(const struct method *method)
{
    if (method_is_bare(method))
        return BARE_SYMBOL;
    return method->predictor * METHODS_PER_PREDICTOR +
           (method->quantizer == QUANTIZE_POLAR ? BASIS_BEAMS : 0) + method->basis;
}

/* The level of symbol 0. */
static int level_origin(const struct habits *habits)
{
    return (int)(habits->level - LOWEST_LEVEL + 0.5F) + LOWEST_LEVEL - LEVEL_REACH;
}

/* A short report cannot afford to be unusual, so its odds lean toward the plainest choices. */
static float leaning_of(const struct layout *layout)
{
    const float shortness = SHORT_BLOCK_BITS / (float)layout_bits(layout, 0);

    return 1 + clamped(shortness * shortness, 0, 60);
}

static bool is_plain(size_t symbol)
{
    return symbol == method_symbol(&(struct method){PREDICT_NOTHING}) ||
           symbol == method_symbol(&(struct method){PREDICT_LAST}) || symbol == BARE_SYMBOL;
}

void block_init_habits(const struct model *model)
{
    const float leaning = leaning_of(&model->layout);
    struct habits *habits = model->habits;
    float shares[MAX_SYMBOLS];

    for (size_t i = 0; i < METHOD_COUNT; i++)
        shares[i] = is_plain(i) ? leaning : 1;
    histogram_init(&habits->methods, shares, METHOD_COUNT, FIRST_MASS);

    for (int i = 0; i < MAX_SYMBOLS; i++) {
        const int distance = i - LEVEL_REACH;

        shares[i] = 1 / (2 / leaning + (float)(distance * distance));
    }
    for (size_t i = 0; i < QUANTIZER_COUNT; i++)
        histogram_init(&habits->levels[i], shares, MAX_SYMBOLS, FIRST_MASS);
    habits->level = -LEVELS_PER_OCTAVE;
}

/* Every symbol gets a little, so that a change of habit is never out of reach. */
static void reinforce(struct histogram *histogram, unsigned symbol, size_t count)
{
    histogram_add(histogram, symbol, HABIT_STEP);
    for (unsigned i = 0; i < count; i++)
        histogram_add(histogram, i, HABIT_LEAK);
}

void block_learn_habits(const struct model *model, const struct method *method,
                        double missed_energy)
{
    struct habits *habits = model->habits;

    reinforce(&habits->methods, method_symbol(method), METHOD_COUNT);
    for (unsigned i = 0; i < METHOD_COUNT; i++)
        if (is_plain(i))
            histogram_add(&habits->methods, i,
                          (unsigned)(HABIT_LEAK * (leaning_of(&model->layout) - 1)));
    if (method->predictor == PREDICT_NOTHING)
        return;
    reinforce(&habits->levels[method->quantizer], (unsigned)(method->level - level_origin(habits)),
              MAX_SYMBOLS);

    const double level =
        method->quantizer == QUANTIZE_GAUSSIAN ? method->level : level_of(missed_energy);
    habits->level =
        snapped(habits->level +
                LEVEL_RATE * (clamped((float)level, LOWEST_LEVEL, HIGHEST_LEVEL) - habits->level));
}

int block_usual_level(const struct model *model)
{
    return level_origin(model->habits) + LEVEL_REACH;
}

int block_clamp_level(const struct model *model, int level)
{
    const int origin = level_origin(model->habits);

    level = level > origin ? level : origin;
    level = level < origin + MAX_SYMBOLS ? level : origin + MAX_SYMBOLS - 1;
    level = level > LOWEST_LEVEL ? level : LOWEST_LEVEL;
    return level < HIGHEST_LEVEL ? level : HIGHEST_LEVEL;
}

static void code_method(struct coder *coder, const struct model *model, struct method *method)
{
    const struct habits *habits = model->habits;
    const unsigned symbol = code_symbol(coder, method_symbol(method), &habits->methods);
    const unsigned rest = symbol % METHODS_PER_PREDICTOR;

    method->predictor = symbol / METHODS_PER_PREDICTOR % PREDICTOR_COUNT;
    method->quantizer = rest < BASIS_BEAMS ? QUANTIZE_GAUSSIAN : QUANTIZE_POLAR;
    method->basis = rest < BASIS_BEAMS ? rest : rest - BASIS_BEAMS;
    method->basis = symbol == BARE_SYMBOL ? BASIS_BEAMS : method->basis;
    if (method->predictor != PREDICT_NOTHING) {
        const int origin = level_origin(habits);
        const unsigned above = code_symbol(coder, (unsigned)(method->level - origin),
                                           &habits->levels[method->quantizer]);

        method->level = block_clamp_level(model, origin + (int)above);
    }
    for (size_t i = 0; method->basis == BASIS_BEAMS && i < model->grid.axis_count; i++)
        method->aim.steps[i] =
            code_uniform(coder, method->aim.steps[i], aim_step_count(&model->grid.axes[i]));
}

double block_room(const struct model *model, size_t block, const struct method *method)
{
    struct method copy = *method;
    struct coder coder = coder_to(NULL, 0, layout_bits(&model->layout, block));

    code_method(&coder, model, &copy);
    return coder_room(&coder);
}

/* The polar quantizer's step is about what suits a Gaussian vector of the level's norm. */
float block_scale(const struct model *model, const struct method *method)
{
    const double size = (double)model->layout.block_size;
    const double rate = (double)layout_bits(&model->layout, 0) / size;
    const double octaves = (double)method->level / LEVELS_PER_OCTAVE;

    if (method->quantizer == QUANTIZE_GAUSSIAN)
        return (float)binary_power(octaves);
    return (float)(2 * binary_power(octaves - rate / 2) / sqrt(size));
}

void block_prepare(const struct model *model, struct block_report *report, double room)
{
    const struct method *method = &report->method;
    const size_t size = model->layout.block_size;

    report->allocation.size = size;
    if (method_is_bare(method)) {
        for (size_t i = 0; i < size; i++)
            report->allocation.variances[i] = BARE_ERROR / (float)size;
        gaussian_allocate(&report->allocation, 0);
        return;
    }
    if (method->quantizer == QUANTIZE_GAUSSIAN) {
        spread_expect(model, report->block, method, block_scale(model, method),
                      report->allocation.variances);
        gaussian_allocate(&report->allocation, room > 0 ? (size_t)room : 0);
        return;
    }

    float sum = 0;
    if (method->basis != BASIS_BEAMS)
        spread_variances(model, method->basis, report->hints);
    for (size_t i = 0; i < size; i++) {
        report->hints[i] = method->basis == BASIS_BEAMS ? 1 : sqrtf(report->hints[i]);
        sum += report->hints[i];
    }
    for (size_t i = 0; i < size; i++)
        report->hints[i] *= (float)size / sum;
    report->setting =
        (struct magnitude_setting){model->magnitudes[method->basis], &model->grid, report->hints,
                                   method->predictor == PREDICT_NOTHING, room};
}

void block_code(struct coder *coder, const struct model *model, struct block_report *report)
{
    code_method(coder, model, &report->method);
    block_prepare(model, report, coder_room(coder));
    if (report->method.quantizer == QUANTIZE_GAUSSIAN) {
        gaussian_code(coder, &report->allocation, &report->path);
        return;
    }
    magnitudes_code(coder, &report->setting, report->magnitudes);
    phases_allocate(&report->phases, report->magnitudes, model->layout.block_size,
                    report->setting.has_free_phase, coder_room(coder));
    phases_code(coder, &report->phases);
}

void block_rebuild(const struct block_report *report, size_t size, struct cfloat *coefficients)
{
    if (report->method.quantizer == QUANTIZE_GAUSSIAN)
        gaussian_rebuild(&report->allocation, &report->path, coefficients);
    else
        phases_rebuild(&report->phases, report->magnitudes, size, coefficients);
    if (method_is_bare(&report->method))
        coefficients[0].re = 1;
}
