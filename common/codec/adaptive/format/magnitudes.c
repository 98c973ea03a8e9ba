/* Codes magnitudes, and learns their probabilities. */
#include "adaptive/format/magnitudes.h"

#include "adaptive/format/magnitude_walk.h"

/* With no prior, a class's mean is FIRST_SLOPE r + FIRST_CURVE r^2 for r bits to a coefficient. */
#define FIRST_SLOPE     FORMAT(0.2F)
#define FIRST_CURVE     FORMAT(0.04F)
#define MOST_FIRST_MEAN FORMAT(16)
#define PEAK_FLOOR      FORMAT(0.1F) /* under the means that fall away from the aim */
#define FIRST_BLOCKS    FORMAT(8)    /* the first guess weighs as much as this many blocks */

static const float first_weights[FEATURE_COUNT] =
    FORMAT_TABLE(1.F, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.3F, 0.3F);

static const struct class_law blank_law = FORMAT_TABLE(0.5F, 1.5F, 0, 2000);

#define COUNT_STEP FORMAT(32) /* for a class that was coded */

#define MOST_BLOCKS FORMAT(200) /* that the means are taken over */
#define MEAN_FLOOR  FORMAT(0.002F)

/* The regression's step. A class's variance is taken to grow with the prediction, up to a limit. */
#define LEAST_RATE     FORMAT(0.02F)
#define VARIANCE_FLOOR FORMAT(0.3F)
#define MOST_VARIANCE  FORMAT(2.F)
#define ENERGY_FLOOR   FORMAT(2.F)
#define MOST_WEIGHT    FORMAT(2.F)

static unsigned extra_bits(unsigned class)
{
    return class < EXACT_CLASSES ? 0 : class / 2 - 1;
}

static unsigned least_in(unsigned class)
{
    return (class - 2 * extra_bits(class)) << extra_bits(class);
}

size_t magnitude_model_size(size_t size)
{
    return sizeof(struct magnitude_model) + size * sizeof(float);
}

static void init_counts(struct symbol_counts *table, float mean, struct class_law law)
{
    const float shape = 1 + law.shape * mean;
    float shares[CLASS_COUNT] = {1};

    for (size_t i = 1; i < CLASS_COUNT; i++)
        shares[i] =
            snapped(shares[i - 1] * ((float)i - 1 + shape) / (float)i * mean / (mean + shape) *
                    (float)binary_power(law.narrowing * (mean + 1 - (float)i)));
    symbol_counts_init(table, shares, CLASS_COUNT, (unsigned)law.mass);
}

LANEWISE void price_classes(struct magnitude_model *model, size_t context)
{
    const struct symbol_counts *table = &model->class_counts[context];
    const double whole = binary_log(table->total);
    double counts[CLASS_COUNT];
    double extras[CLASS_COUNT];

    for (unsigned i = 0; i < CLASS_COUNT; i++) {
        counts[i] = table->counts[i];
        extras[i] = extra_bits(i);
    }
    for (unsigned i = 0; i < CLASS_COUNT; i++)
        model->class_bits[context][i] = (float)(whole - binary_log(counts[i]) + extras[i]);
}

static void init_coding(struct magnitude_model *model, const float *weights, struct class_law law)
{
    *model = (struct magnitude_model){.block_count = FIRST_BLOCKS};
    memcpy(model->weights, weights, sizeof model->weights);
    for (size_t i = 0; i < CONTEXT_COUNT; i++) {
        const float middle = (float)i + law.middle;

        init_counts(&model->class_counts[i], middle * middle / (CONTEXT_SCALE * CONTEXT_SCALE),
                    law);
        price_classes(model, i);
    }
}

void magnitude_model_init_with(struct magnitude_model *model, const struct prior *prior,
                               const struct layout *layout, const struct grid *grid)
{
    init_coding(model, prior->weights, prior->classes);
    prior_means(prior, layout, grid, model->means);
}

void magnitude_model_init(struct magnitude_model *model, const struct grid *grid, double bit_count,
                          bool is_peaked)
{
    const float rate = (float)(bit_count / (double)grid->size);
    float sum = 0;

    init_coding(model, first_weights, blank_law);
    for (size_t i = 0; i < grid->size; i++) {
        model->means[i] = 1;
        for (size_t a = 0; is_peaked && a < grid->axis_count; a++)
            model->means[i] *=
                PEAK_FLOOR + 1 / (float)(1 + i / grid->axes[a].stride % grid->axes[a].length);
        sum += model->means[i];
    }
    for (size_t i = 0; i < grid->size; i++)
        model->means[i] = clamped(model->means[i] * rate * (FIRST_SLOPE + FIRST_CURVE * rate) *
                                      (float)grid->size / sum,
                                  0, MOST_FIRST_MEAN);
}

unsigned magnitude_blocks_learned(const struct magnitude_model *model)
{
    return (unsigned)model->block_count - FIRST_BLOCKS;
}

VECTORIZED void magnitudes_code(struct coder *coder, const struct magnitude_setting *setting,
                                uint16_t *magnitudes, struct magnitude_update *update)
{
    float deviations[BEFORE + MAX_BLOCK];
    struct walk walk = walk_begin(setting, deviations);
    struct features slopes = {0};
    struct features energies = {0};

    for (size_t i = 0; i < setting->grid->size; i++) {
        const struct features x = walk_features(&walk);
        const float prediction = walk_predict(&walk, x);
        const size_t context = context_of(prediction);
        const unsigned class =
            code_symbol(coder, class_of(magnitudes[i]), &setting->model->class_counts[context]);
        const unsigned least = least_in(class);
        const unsigned above =
            extra_bits(class) ? code_bits(coder, magnitudes[i] - least, extra_bits(class)) : 0;
        const float trust = 1 / (VARIANCE_FLOOR + clamped(prediction, 0, MOST_VARIANCE));
        const float miss = (float)class - prediction;

        magnitudes[i] = (uint16_t)(least + above);
        walk_advance(&walk, context, least + above);
        update->contexts[i] = (uint8_t)context;
        update->classes[i] = (uint8_t) class;
        slopes = (struct features){slopes.first + trust * miss * x.first,
                                   slopes.room + trust * miss * x.room};
        energies = (struct features){energies.first + trust * x.first * x.first,
                                     energies.room + trust * x.room * x.room};
    }
    features_store(update->slopes, slopes);
    features_store(update->energies, energies);
}

/* The regression takes one step for the whole block, scaled for each feature by that
 * one's energy. */
VECTORIZED void magnitudes_learn(struct magnitude_model *model,
                                 const struct magnitude_update *update, size_t size)
{
    bool were_used[CONTEXT_COUNT] = {false};

    model->block_count = clamped(model->block_count + 1, 0, MOST_BLOCKS);
    const float rate = LEAST_RATE + 1 / model->block_count;
    for (size_t k = 0; k < FEATURE_COUNT; k++)
        model->weights[k] = snapped(clamped(
            model->weights[k] + rate * update->slopes[k] / (update->energies[k] + ENERGY_FLOOR),
            -MOST_WEIGHT, MOST_WEIGHT));
    for (size_t i = 0; i < size; i++) {
        symbol_counts_add(&model->class_counts[update->contexts[i]], update->classes[i],
                          COUNT_STEP);
        were_used[update->contexts[i]] = true;
    }

    const float block_count = model->block_count;
    for (size_t i = 0; i < size; i++)
        model->means[i] += ((float)update->classes[i] + MEAN_FLOOR - model->means[i]) / block_count;
    for (size_t i = 0; i < CONTEXT_COUNT; i++)
        if (were_used[i])
            price_classes(model, i);
}
