/* Codes magnitudes, and learns their probabilities. */
#include "adaptive/format/magnitudes.h"

#include "adaptive/format/magnitude_walk.h"

/* Before anything is learned, a class has a negative binomial distribution, which is wider than
 * Poisson's. Its mean is FIRST_SLOPE r + FIRST_CURVE r^2 for r bits to a coefficient. */
#define FIRST_SHAPE     FORMAT(1.5F) /* what its shape gains for each unit of its mean */
#define FIRST_SLOPE     FORMAT(0.2F)
#define FIRST_CURVE     FORMAT(0.04F)
#define MOST_FIRST_MEAN FORMAT(16)
#define PEAK_FLOOR      FORMAT(0.1F) /* under the means that fall away from the aim */
#define FIRST_BLOCKS    FORMAT(8)    /* as many count this first guess */

static const float first_weights[FEATURE_COUNT] =
    FORMAT_TABLE(1.F, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.3F, 0.3F);

/* Counts in a table: at first, and for a class that came. */
#define FIRST_MASS FORMAT(2000)
#define COUNT_STEP FORMAT(32)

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

static void init_counts(struct symbol_counts *table, float mean)
{
    const float shape = 1 + FIRST_SHAPE * mean;
    float shares[CLASS_COUNT] = {1};

    for (size_t i = 1; i < CLASS_COUNT; i++)
        shares[i] =
            snapped(shares[i - 1] * ((float)i - 1 + shape) / (float)i * mean / (mean + shape));
    symbol_counts_init(table, shares, CLASS_COUNT, FIRST_MASS);
}

static void price_classes(struct magnitude_model *model, size_t context)
{
    const struct symbol_counts *table = &model->class_counts[context];
    const double whole = binary_log(table->total);

    for (unsigned i = 0; i < CLASS_COUNT; i++)
        model->class_bits[context][i] =
            (float)(whole - binary_log(table->counts[i]) + extra_bits(i));
}

void magnitude_model_init(struct magnitude_model *model, const struct grid *grid, double bit_count,
                          bool is_peaked)
{
    const float rate = (float)(bit_count / (double)grid->size);
    float sum = 0;

    *model = (struct magnitude_model){.block_count = FIRST_BLOCKS};
    memcpy(model->weights, first_weights, sizeof first_weights);
    for (size_t i = 0; i < CONTEXT_COUNT; i++) {
        const float middle = (float)i + 0.5F;

        init_counts(&model->class_counts[i], middle * middle / (CONTEXT_SCALE * CONTEXT_SCALE));
        price_classes(model, i);
    }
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

void magnitudes_code(struct coder *coder, const struct magnitude_setting *setting,
                     uint16_t *magnitudes)
{
    struct walk walk;

    walk_begin(&walk, setting);
    for (size_t i = 0; i < setting->grid->size; i++) {
        const size_t context = walk_predict(&walk);
        const unsigned class =
            code_symbol(coder, class_of(magnitudes[i]), &setting->model->class_counts[context]);
        const unsigned least = least_in(class);

        magnitudes[i] =
            (uint16_t)(least + code_uniform(coder, magnitudes[i] - least, 1U << extra_bits(class)));
        walk_advance(&walk, context, magnitudes[i]);
    }
}

/* The regression takes one step for the whole block, scaled for each feature by that
 * one's energy. */
void magnitudes_learn(struct magnitude_model *model, const struct magnitude_setting *setting,
                      const uint16_t *magnitudes)
{
    const size_t size = setting->grid->size;
    float slopes[FEATURE_COUNT] = {0};
    float energies[FEATURE_COUNT] = {0};
    uint8_t contexts[MAX_BLOCK];
    bool were_used[CONTEXT_COUNT] = {false};
    struct walk walk;

    walk_begin(&walk, setting);
    for (size_t i = 0; i < size; i++) {
        contexts[i] = (uint8_t)walk_predict(&walk);

        const float trust = 1 / (VARIANCE_FLOOR + clamped(walk.prediction, 0, MOST_VARIANCE));
        const float miss = (float)class_of(magnitudes[i]) - walk.prediction;
        for (size_t k = 0; k < FEATURE_COUNT; k++) {
            slopes[k] += trust * miss * walk.features[k];
            energies[k] += trust * walk.features[k] * walk.features[k];
        }
        walk_advance(&walk, contexts[i], magnitudes[i]);
        were_used[contexts[i]] = true;
    }

    model->block_count = clamped(model->block_count + 1, 0, MOST_BLOCKS);
    const float rate = LEAST_RATE + 1 / model->block_count;
    for (size_t k = 0; k < FEATURE_COUNT; k++)
        model->weights[k] =
            snapped(clamped(model->weights[k] + rate * slopes[k] / (energies[k] + ENERGY_FLOOR),
                            -MOST_WEIGHT, MOST_WEIGHT));
    for (size_t i = 0; i < size; i++) {
        const unsigned class = class_of(magnitudes[i]);

        symbol_counts_add(&model->class_counts[contexts[i]], class, COUNT_STEP);
        model->means[i] += ((float)class + MEAN_FLOOR - model->means[i]) / model->block_count;
    }
    for (size_t i = 0; i < CONTEXT_COUNT; i++)
        if (were_used[i])
            price_classes(model, i);
}
