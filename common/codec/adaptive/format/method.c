/* Codes a block's method, and learns which methods and levels are usual. */
#include "adaptive/format/method.h"

/* The Gaussian ones come first. The symbol after all those is the bare beam's, and with a mixture
 * one more names a component. */
#define METHODS_PER_PREDICTOR (BASIS_BEAMS + BASIS_COUNT)
#define BARE_SYMBOL           (PREDICTOR_COUNT * METHODS_PER_PREDICTOR)
#define COMPONENT_SYMBOL      (BARE_SYMBOL + 1)
#define LEVEL_REACH           (ALPHABET_SIZE / 2) /* from the running mean */

/* For the tables of methods and levels: the initial total, the increment for the symbol that was
 * coded, and the increment for every symbol. */
#define FIRST_MASS FORMAT(8000)
#define COUNT_STEP FORMAT(1000)
#define COUNT_LEAK FORMAT(4)

/* The component symbol's initial weight, where an ordinary method has 1. It is scaled by
 * leaning_of(). */
#define COMPONENT_SHARE FORMAT(20)

#define MOST_LEANING FORMAT(60)

/* Levels begin with a Cauchy distribution. This is its middle, and the square of its width. */
#define FIRST_LEVEL       FORMAT(-2)
#define FIRST_LEVEL_WIDTH FORMAT(2.F)

#define LEVEL_RATE FORMAT(0.25F)

unsigned method_symbol(const struct method *method)
{
    if (method_is_bare(method))
        return BARE_SYMBOL;
    if (method->basis == BASIS_COMPONENT)
        return COMPONENT_SYMBOL;
    return method->predictor * METHODS_PER_PREDICTOR +
           (method->quantizer == QUANTIZE_POLAR ? BASIS_BEAMS : 0) + method->basis;
}

int method_usual_level(const struct method_model *model)
{
    return (int)(model->level - LOWEST_LEVEL + 0.5F) + LOWEST_LEVEL;
}

/* The level of symbol 0. */
static int level_origin(const struct method_model *model)
{
    return method_usual_level(model) - LEVEL_REACH;
}

/* The factor by which the methods of is_plain() are made more probable. It is larger for a short
 * block, which has no bits for an improbable method. */
static float leaning_of(size_t bit_count)
{
    const float shortness = SHORT_BLOCK_BITS / (float)bit_count;

    return 1 + clamped(shortness * shortness, 0, MOST_LEANING);
}

static bool is_plain(size_t symbol)
{
    return symbol == method_symbol(&(struct method){PREDICT_NOTHING}) ||
           symbol == method_symbol(&(struct method){PREDICT_LAST}) || symbol == BARE_SYMBOL;
}

static size_t symbol_count(const struct method_model *model)
{
    return COMPONENT_SYMBOL + (model->component_count > 0);
}

static void share_methods(float leaning, float *shares)
{
    for (size_t i = 0; i < COMPONENT_SYMBOL; i++)
        shares[i] = is_plain(i) ? leaning : 1;
    shares[COMPONENT_SYMBOL] = COMPONENT_SHARE * leaning;
}

void method_model_init(struct method_model *model, size_t bit_count, unsigned component_count)
{
    const float leaning = leaning_of(bit_count);
    float shares[ALPHABET_SIZE];

    *model = (struct method_model){.component_count = component_count};
    share_methods(leaning, shares);
    symbol_counts_init(&model->methods, shares, symbol_count(model), FIRST_MASS);

    for (int i = 0; i < ALPHABET_SIZE; i++) {
        const int distance = i - LEVEL_REACH;

        shares[i] = 1 / (FIRST_LEVEL_WIDTH / leaning + (float)(distance * distance));
    }
    for (size_t i = 0; i < QUANTIZER_COUNT; i++)
        symbol_counts_init(&model->levels[i], shares, ALPHABET_SIZE, FIRST_MASS);
    model->level = FIRST_LEVEL;
}

/* A mixture knows the channel better than the prior does. */
void method_model_expect_first(struct method_model *model, const struct layout *layout,
                               const struct prior *prior)
{
    float shares[ALPHABET_SIZE];

    share_methods(leaning_of(layout_bits(layout, 0)), shares);
    for (size_t i = METHODS_PER_PREDICTOR; i < BARE_SYMBOL; i++)
        shares[i] = 0;
    if (model->component_count == 0)
        shares[method_symbol(&(struct method){PREDICT_NOTHING, BASIS_BEAMS, QUANTIZE_POLAR})] =
            (float)binary_power(prior->log_beams_share);
    symbol_counts_init(&model->methods, shares, symbol_count(model), FIRST_MASS);
    model->omits_delay = layout->block_subbands > 1;
}

/* Every symbol's count grows a little, so that none becomes too costly to code. */
static void reinforce(struct symbol_counts *table, unsigned symbol, size_t count)
{
    symbol_counts_add(table, symbol, COUNT_STEP);
    for (unsigned i = 0; i < count; i++)
        symbol_counts_add(table, i, COUNT_LEAK);
}

void method_model_learn(struct method_model *model, size_t bit_count, const struct method *method,
                        double missed_energy)
{
    reinforce(&model->methods, method_symbol(method), symbol_count(model));
    for (unsigned i = 0; i < symbol_count(model); i++)
        if (is_plain(i))
            symbol_counts_add(&model->methods, i,
                              (unsigned)(COUNT_LEAK * (leaning_of(bit_count) - 1)));
    if (method->predictor == PREDICT_NOTHING)
        return;
    reinforce(&model->levels[method->quantizer], (unsigned)(method->level - level_origin(model)),
              ALPHABET_SIZE);

    const double level =
        method->quantizer == QUANTIZE_GAUSSIAN ? method->level : level_of(missed_energy);
    model->level =
        snapped(model->level +
                LEVEL_RATE * (clamped((float)level, LOWEST_LEVEL, HIGHEST_LEVEL) - model->level));
}

int method_clamp_level(const struct method_model *model, int level)
{
    const int origin = level_origin(model);

    level = level > origin ? level : origin;
    level = level < origin + ALPHABET_SIZE ? level : origin + ALPHABET_SIZE - 1;
    level = level > LOWEST_LEVEL ? level : LOWEST_LEVEL;
    return level < HIGHEST_LEVEL ? level : HIGHEST_LEVEL;
}

void method_code(struct coder *coder, const struct method_model *model, const struct grid *grid,
                 struct method *method)
{
    const unsigned symbol = code_symbol(coder, method_symbol(method), &model->methods);
    const unsigned rest = symbol % METHODS_PER_PREDICTOR;

    method->predictor = symbol / METHODS_PER_PREDICTOR % PREDICTOR_COUNT;
    method->quantizer = rest < BASIS_BEAMS ? QUANTIZE_GAUSSIAN : QUANTIZE_POLAR;
    method->basis = rest < BASIS_BEAMS ? rest : rest - BASIS_BEAMS;
    method->basis = symbol == BARE_SYMBOL ? BASIS_BEAMS : method->basis;
    if (symbol == COMPONENT_SYMBOL) {
        method->basis = BASIS_COMPONENT;
        method->component = code_uniform(coder, method->component, model->component_count);
    }
    if (method->predictor != PREDICT_NOTHING) {
        const int origin = level_origin(model);
        const unsigned above = code_symbol(coder, (unsigned)(method->level - origin),
                                           &model->levels[method->quantizer]);

        method->level = method_clamp_level(model, origin + (int)above);
    }
    for (size_t i = 0; method->basis == BASIS_BEAMS && i < grid->axis_count; i++)
        method->aim.steps[i] =
            i == 0 && model->omits_delay
                ? 0
                : code_uniform(coder, method->aim.steps[i], aim_step_count(&grid->axes[i]));
}
