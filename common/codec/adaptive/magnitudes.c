/* The odds of magnitudes, and the choice between them. */
#include "adaptive/magnitudes.h"

#define BEFORE 2 /* places before the first, where nothing has deviated */

/* A phase with this many points for each step of its radius is about as fine as the magnitudes. */
#define POINTS_PER_STEP  5.5
#define PHASE_DISTORTION 0.08F /* in squared steps, with that many */
#define BITS_PER_CLASS   4.5F  /* roughly, the phase included */

#define FIRST_MASS     2000 /* counts in a histogram */
#define HISTOGRAM_STEP 32
#define FIRST_BLOCKS   8 /* as many count the first guess */
#define MOST_BLOCKS    200

enum feature {
    FEATURE_MEAN,
    FEATURE_LAST, /* this and the next five are deviations from the means */
    FEATURE_SECOND_LAST,
    FEATURE_ABOVE, /* along the next slower axis */
    FEATURE_NEAR,
    FEATURE_FAR,
    FEATURE_SIDE, /* every other one: the same polarization, or the same side of the aim */
    FEATURE_HINT,
    FEATURE_ROOM, /* whether the bits that are left are more or fewer than usual */
};

_Static_assert(FEATURE_ROOM + 1 == FEATURE_COUNT, "each has a weight");

/* Goes through a block's coefficients, and keeps what predicts the next. */
struct walk {
    const struct magnitude_setting *setting;
    size_t index;
    size_t stride;             /* of the next slower axis, or 0 */
    float near, far, sides[2]; /* running means of the deviations */
    float expected;            /* the sum of the means that are still to come */
    float room;
    float features[FEATURE_COUNT];
    float prediction;
    float deviations[BEFORE + MAX_BLOCK]; /* of each class from its mean */
};

static unsigned extra_bits(unsigned class)
{
    return class < 4 ? 0 : class / 2 - 1;
}

static unsigned class_of(unsigned magnitude)
{
    const unsigned extra = magnitude < 4 ? 0 : 30 - (unsigned)__builtin_clz(magnitude);

    return 2 * extra + (magnitude >> extra);
}

static unsigned least_in(unsigned class)
{
    return (class - 2 * extra_bits(class)) << extra_bits(class);
}

/* What its phase takes, if the magnitudes leave just enough. */
static float phase_bits(unsigned magnitude)
{
    static const float first[] = {0, 2.46F, 3.46F, 4.04F, 4.46F, 4.78F, 5.04F, 5.27F};

    return magnitude < 8 ? first[magnitude] : (float)binary_log(POINTS_PER_STEP * magnitude);
}

size_t magnitude_model_size(size_t size)
{
    return sizeof(struct magnitude_model) + size * sizeof(float);
}

/* A negative binomial distribution, which is wider than Poisson's. */
static void init_histogram(struct histogram *histogram, float mean)
{
    const float shape = 1 + 1.5F * mean;
    float shares[CLASS_COUNT] = {1};

    for (size_t i = 1; i < CLASS_COUNT; i++)
        shares[i] =
            snapped(shares[i - 1] * ((float)i - 1 + shape) / (float)i * mean / (mean + shape));
    histogram_init(histogram, shares, CLASS_COUNT, FIRST_MASS);
}

static void price_classes(struct magnitude_model *model, size_t context)
{
    const struct histogram *histogram = &model->histograms[context];
    const double whole = binary_log(histogram->total);

    for (unsigned i = 0; i < CLASS_COUNT; i++)
        model->class_bits[context][i] =
            (float)(whole - binary_log(histogram->counts[i]) + extra_bits(i));
}

void magnitude_model_init(struct magnitude_model *model, const struct grid *grid, double bit_count,
                          bool is_peaked)
{
    const float rate = (float)(bit_count / (double)grid->size);
    float sum = 0;

    *model = (struct magnitude_model){
        .weights = {1, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.3F, 0.3F},
        .block_count = FIRST_BLOCKS,
    };
    for (size_t i = 0; i < CONTEXT_COUNT; i++) {
        init_histogram(&model->histograms[i], ((float)i + 0.5F) * ((float)i + 0.5F) / 25);
        price_classes(model, i);
    }
    for (size_t i = 0; i < grid->size; i++) {
        model->means[i] = 1;
        for (size_t a = 0; is_peaked && a < grid->axis_count; a++)
            model->means[i] *=
                0.1F + 1 / (float)(1 + i / grid->axes[a].stride % grid->axes[a].length);
        sum += model->means[i];
    }
    for (size_t i = 0; i < grid->size; i++)
        model->means[i] = clamped(
            model->means[i] * rate * (0.2F + 0.04F * rate) * (float)grid->size / sum, 0, 16);
}

static void begin_walk(struct walk *walk, const struct magnitude_setting *setting)
{
    const struct grid *grid = setting->grid;

    walk->setting = setting;
    walk->index = 0;
    walk->stride = grid->axis_count > 1 ? grid->axes[grid->axis_count - 2].stride : 0;
    walk->sides[0] = walk->sides[1] = walk->near = walk->far = walk->expected = 0;
    walk->room = (float)setting->room + (setting->has_free_phase ? 4.F : 0);
    walk->deviations[0] = walk->deviations[1] = 0;
    for (size_t i = 0; i < grid->size; i++)
        walk->expected += setting->model->means[i];
}

/* Returns the context, which is 5 times the square root of the class to expect. */
static inline size_t predict(struct walk *walk)
{
    const struct magnitude_model *model = walk->setting->model;
    const size_t i = walk->index;
    const float *deviation = walk->deviations + BEFORE + i;
    const float mean = model->means[i];
    float *x = walk->features;

    x[FEATURE_MEAN] = mean;
    x[FEATURE_LAST] = deviation[-1];
    x[FEATURE_SECOND_LAST] = deviation[-2];
    x[FEATURE_ABOVE] = walk->stride && i >= walk->stride ? *(deviation - walk->stride) : 0;
    x[FEATURE_NEAR] = walk->near;
    x[FEATURE_FAR] = walk->far;
    x[FEATURE_SIDE] = walk->sides[i % 2];
    x[FEATURE_HINT] = mean * (walk->setting->hints[i] - 1);
    x[FEATURE_ROOM] =
        mean * (clamped(walk->room / (BITS_PER_CLASS * walk->expected + 4), 0, 2) - 1);
    walk->prediction = 0;
    for (size_t k = 0; k < FEATURE_COUNT; k += 3) /* in threes, for a shorter chain of sums */
        walk->prediction += model->weights[k] * x[k] + model->weights[k + 1] * x[k + 1] +
                            model->weights[k + 2] * x[k + 2];
    return (size_t)(5 * sqrtf(clamped(walk->prediction, 0, 15)));
}

static inline void advance(struct walk *walk, size_t context, unsigned magnitude)
{
    const float mean = walk->setting->model->means[walk->index];
    const float deviation = (float)class_of(magnitude) - mean;

    walk->sides[walk->index % 2] += 0.25F * (deviation - walk->sides[walk->index % 2]);
    walk->deviations[BEFORE + walk->index++] = deviation;
    walk->near += 0.3F * (deviation - walk->near);
    walk->far += 0.06F * (deviation - walk->far);
    walk->expected -= mean;
    walk->room -=
        walk->setting->model->class_bits[context][class_of(magnitude)] + phase_bits(magnitude);
}

struct option {
    unsigned magnitude;
    float distortion, bits, phase_bits, cost;
};

static inline struct option option_of(const float *class_bits, unsigned magnitude, float size,
                                      float price)
{
    const float miss = size - (float)magnitude;
    struct option option = {magnitude, miss * miss + (magnitude ? PHASE_DISTORTION : 0),
                            class_bits[class_of(magnitude)], phase_bits(magnitude)};

    option.cost = option.distortion + price * (option.bits + option.phase_bits);
    return option;
}

struct magnitude_costs magnitudes_choose(const struct magnitude_setting *setting,
                                         const float *sizes, float scale, float thrift,
                                         uint16_t *magnitudes)
{
    const float price = thrift * MAGNITUDE_BIT_PRICE;
    struct magnitude_costs costs = {0};
    float most_phase_bits = 0;
    struct walk walk;

    begin_walk(&walk, setting);
    for (size_t i = 0; i < setting->grid->size; i++) {
        const size_t context = predict(&walk);
        const float *class_bits = setting->model->class_bits[context];
        const float size = scale * sizes[i];
        const unsigned below = (unsigned)clamped(size - 0.4F, 0, MAX_MAGNITUDE - 1);
        struct option option = option_of(class_bits, below, size, price);

        if (size > 0.5F) {
            const struct option above = option_of(class_bits, below + 1, size, price);

            option = above.cost < option.cost ? above : option;
        }
        magnitudes[i] = (uint16_t)option.magnitude;
        costs.distortion += option.distortion;
        costs.bits += option.bits;
        costs.phase_bits += option.phase_bits;
        costs.count += option.magnitude > 0;
        most_phase_bits = option.phase_bits > most_phase_bits ? option.phase_bits : most_phase_bits;
        advance(&walk, context, option.magnitude);
    }
    costs.phase_bits -= setting->has_free_phase ? most_phase_bits : 0;
    return costs;
}

void magnitudes_code(struct coder *coder, const struct magnitude_setting *setting,
                     uint16_t *magnitudes)
{
    struct walk walk;

    begin_walk(&walk, setting);
    for (size_t i = 0; i < setting->grid->size; i++) {
        const size_t context = predict(&walk);
        const unsigned class =
            code_symbol(coder, class_of(magnitudes[i]), &setting->model->histograms[context]);
        const unsigned least = least_in(class);

        magnitudes[i] =
            (uint16_t)(least + code_uniform(coder, magnitudes[i] - least, 1U << extra_bits(class)));
        advance(&walk, context, magnitudes[i]);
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

    begin_walk(&walk, setting);
    for (size_t i = 0; i < size; i++) {
        contexts[i] = (uint8_t)predict(&walk);

        const float trust = 1 / (0.3F + clamped(walk.prediction, 0, 2));
        const float miss = (float)class_of(magnitudes[i]) - walk.prediction;
        for (size_t k = 0; k < FEATURE_COUNT; k++) {
            slopes[k] += trust * miss * walk.features[k];
            energies[k] += trust * walk.features[k] * walk.features[k];
        }
        advance(&walk, contexts[i], magnitudes[i]);
        were_used[contexts[i]] = true;
    }

    model->block_count = clamped(model->block_count + 1, 0, MOST_BLOCKS);
    const float rate = 0.02F + 1 / model->block_count;
    for (size_t k = 0; k < FEATURE_COUNT; k++)
        model->weights[k] =
            snapped(clamped(model->weights[k] + rate * slopes[k] / (energies[k] + 2), -2, 2));
    for (size_t i = 0; i < size; i++) {
        const unsigned class = class_of(magnitudes[i]);

        histogram_add(&model->histograms[contexts[i]], class, HISTOGRAM_STEP);
        model->means[i] += ((float)class + 0.002F - model->means[i]) / model->block_count;
    }
    for (size_t i = 0; i < CONTEXT_COUNT; i++)
        if (were_used[i])
            price_classes(model, i);
}
