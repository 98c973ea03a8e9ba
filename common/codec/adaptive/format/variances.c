/* Running variances along the antennas, and along the learners' eigenvectors. */
#include "adaptive/format/variances.h"

#define FORGOTTEN FORMAT(0x1p-7F) /* of what was learned, from one block to the next */
#define KEPT      (1 - FORGOTTEN)

/* The most rows that the antennas' learner visits after each block, which bounds its time. */
#define ROWS_PER_BLOCK FORMAT(24)

#define SEPARABLE_FLOOR FORMAT(1e-9F)
#define FLOOR_SHARE     FORMAT(0.02F) /* of the variances, that is the same for every coefficient */

/* The range of what one block may show of a coefficient's factor. */
#define LEAST_FACTOR FORMAT(1e-3F)
#define MOST_FACTOR  FORMAT(1e3F)

/* How much of what a prediction misses is put down to the last report's error. */
#define MOST_ERROR_SHARE  FORMAT(0.8F)
#define OTHER_BASIS_SHARE FORMAT(0.5F) /* of that, if the error is known along another basis */
#define ERROR_FLOOR       FORMAT(1e-12F)

struct sums {
    float of[2];
};

/* Sums two arrays at once. Latency limits the additions, so this is as fast as one sum. */
LANEWISE struct sums sums_of(const float *x, const float *y, size_t count)
{
    float of_x = 0;
    float of_y = 0;

    for (size_t i = 0; i < count; i++) {
        of_x += x[i];
        of_y += y[i];
    }
    return (struct sums){{of_x, of_y}};
}

/* The learners' variances, multiplied out over a block. */
LANEWISE void multiply_out(const struct model *model, float *restrict products)
{
    const size_t count = model->layout.frame.antenna_count;
    float antennas[NTCQ_MAX_ANTENNAS];

    for (size_t i = 0; i < count; i++)
        antennas[i] = model->across_antennas ? learner_variance(model->across_antennas, i) : 1;
    for (size_t subband = 0; subband < model->layout.block_subbands; subband++) {
        const float own =
            model->across_subbands ? learner_variance(model->across_subbands, subband) : 1;

        for (size_t i = 0; i < count; i++)
            products[subband * count + i] = own * antennas[i];
    }
}

/* A floor under the variances lets the weakest coefficients still get bits. */
VECTORIZED void variances_find(const struct model *model, size_t block,
                               struct variances *restrict variances)
{
    const size_t size = model->layout.block_size;
    float *products = variances->separable[BASIS_LEARNED];

    multiply_out(model, products);
    struct sums sums = sums_of(products, model_track(model, block).errors, size);
    variances->error_sum = sums.of[1] + ERROR_FLOOR;
    for (size_t i = 0; i < size; i++) {
        variances->separable[BASIS_ANTENNAS][i] = 1 / (float)size + SEPARABLE_FLOOR;
        products[i] = 1 / sums.of[0] * products[i] + SEPARABLE_FLOOR;
    }

    for (enum basis basis = 0; basis < BASIS_BEAMS; basis++)
        for (size_t i = 0; i < size; i++)
            variances->of[basis][i] =
                variances->separable[basis][i] * model->variance_factors[basis][i];
    sums = sums_of(variances->of[0], variances->of[1], size);
    for (enum basis basis = 0; basis < BASIS_BEAMS; basis++) {
        const float factor = (1 - FLOOR_SHARE) / sums.of[basis];

        for (size_t i = 0; i < size; i++) {
            variances->of[basis][i] = factor * variances->of[basis][i] + FLOOR_SHARE / (float)size;
            variances->roots[basis][i] = sqrtf(variances->of[basis][i]);
        }
    }
    sums = sums_of(variances->roots[0], variances->roots[1], size);
    memcpy(variances->root_sums, sums.of, sizeof sums.of);
}

/* What a prediction misses is what is new, and what the last report missed. So a coefficient that
 * got too few bits the last time gets more now, as in a Kalman filter. */
VECTORIZED void variances_expect(const struct variances *variances, const struct model *model,
                                 size_t block, const struct method *method, float scale,
                                 float *restrict expected)
{
    const size_t count = model->layout.block_size;
    const struct track track = model_track(model, block);

    memcpy(expected,
           method->basis == BASIS_COMPONENT
               ? mixture_component(model->mixture, method->component).variances
               : variances->of[method->basis],
           count * sizeof *expected);
    if (method->predictor == PREDICT_NOTHING)
        return;

    const float error = variances->error_sum;
    const float share = clamped(error / (scale * scale), 0, MOST_ERROR_SHARE);
    if (*track.error_basis == method->basis)
        for (size_t i = 0; i < count; i++)
            expected[i] += share * (track.errors[i] / error - expected[i]);
    else
        for (size_t i = 0; i < count; i++)
            expected[i] += share * OTHER_BASIS_SHARE * (1 / (float)count - expected[i]);
}

static void update_learners(struct model *model, const struct cfloat *coefficients,
                            const float *errors)
{
    const struct layout *layout = &model->layout;
    const size_t count = layout->frame.antenna_count;

    if (model->across_antennas)
        WIDEST(learner_add)
    (model->across_antennas, KEPT,
     (struct samples){coefficients, errors, layout->block_subbands, count, 1});
    if (model->across_subbands)
        WIDEST(learner_add)
    (model->across_subbands, KEPT, (struct samples){coefficients, errors, count, 1, count});

    if (model->borrows)
        return; /* only the first layer rotates the shared bases */

    /* Correlations that so few samples would show by chance are left alone. */
    if (model->across_antennas)
        learner_improve(model->across_antennas, count < ROWS_PER_BLOCK ? count : ROWS_PER_BLOCK,
                        1 / (model->head->age * (float)layout->block_subbands));
    if (model->across_subbands)
        learner_improve(model->across_subbands, layout->block_subbands,
                        1 / (model->head->age * (float)count));
}

/* Learns each coefficient's variance as a multiple of the separable one. With the antennas' learner
 * alone, the learned basis needs no factors. */
LANEWISE void update_factors(struct model *model, enum basis basis, const float *separable,
                             const struct cfloat *coefficients, const float *errors)
{
    float *restrict factors = model->variance_factors[basis];
    const float age = model->head->age;

    if (basis == BASIS_LEARNED && model->across_antennas && !model->across_subbands)
        return;
    for (size_t i = 0; i < model->layout.block_size; i++) {
        const float seen = (cfloat_energy(coefficients[i]) + errors[i]) / separable[i];

        factors[i] += (clamped(seen, LEAST_FACTOR, MOST_FACTOR) - factors[i]) / age;
    }
}

/* Errors that are known along another basis are shared out in proportion to the standard
 * deviations. */
VECTORIZED void variances_learn(const struct variances *variances, struct model *model,
                                struct cfloat *vector, const float *errors, enum basis error_basis)
{
    const size_t size = model->layout.block_size;
    const float total = sums_of(errors, errors, size).of[0];
    float guessed[MAX_BLOCK];

    model->head->age = KEPT * model->head->age + 1;
    for (enum basis basis = 0; basis < BASIS_BEAMS; basis++) {
        const float *along = basis == error_basis ? errors : guessed;

        model_to_basis(model, &(struct method){.basis = basis}, vector);
        for (size_t i = 0; basis != error_basis && i < size; i++)
            guessed[i] = total / variances->root_sums[basis] * variances->roots[basis][i];
        update_factors(model, basis, variances->separable[basis], vector, along);
        if (basis == BASIS_LEARNED)
            update_learners(model, vector, along);
    }
}
