/* Running variances along the antennas, and along the learners' eigenvectors. */
#include "adaptive/format/variances.h"

#define FORGOTTEN FORMAT(0x1p-7F) /* of what was learned, from one block to the next */
#define KEPT      (1 - FORGOTTEN)

/* That the antennas' learner improves. This shares its work out over the reports. */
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

static float sum_of(const float *x, size_t count)
{
    float sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += x[i];
    return sum;
}

static void rescale(float *x, size_t count, float total, float offset)
{
    const float factor = total / sum_of(x, count);

    for (size_t i = 0; i < count; i++)
        x[i] = factor * x[i] + offset;
}

/* The learners' variances, multiplied out over a block. They add up to 1. */
static void find_separable(const struct model *model, enum basis basis, float *variances)
{
    const struct learner *antennas = basis == BASIS_LEARNED ? model->across_antennas : NULL;
    const struct learner *subbands = basis == BASIS_LEARNED ? model->across_subbands : NULL;
    const size_t size = model->layout.block_size;

    for (size_t i = 0, subband = 0, antenna = 0; i < size; i++) {
        variances[i] = (subbands ? learner_variance(subbands, subband) : 1) *
                       (antennas ? learner_variance(antennas, antenna) : 1);
        antenna = antenna + 1 < model->layout.frame.antenna_count ? antenna + 1 : 0;
        subband += antenna == 0;
    }
    rescale(variances, size, 1, SEPARABLE_FLOOR);
}

/* A floor keeps the weakest coefficients from being written off. */
void variances_find(const struct model *model, enum basis basis, float *variances)
{
    const size_t size = model->layout.block_size;

    find_separable(model, basis, variances);
    for (size_t i = 0; i < size; i++)
        variances[i] *= model->variance_factors[basis][i];
    rescale(variances, size, 1 - FLOOR_SHARE, FLOOR_SHARE / (float)size);
}

/* What a prediction misses is what is new, and what the last report missed. So a coefficient that
 * got too few bits the last time gets more now, as in a Kalman filter. */
void variances_expect(const struct model *model, size_t block, const struct method *method,
                      float scale, float *variances)
{
    const size_t count = model->layout.block_size;
    const struct track track = model_track(model, block);
    const float *errors = track.errors;

    variances_find(model, method->basis, variances);
    if (method->predictor == PREDICT_NOTHING)
        return;

    const bool has_same_basis = *track.error_basis == method->basis;
    const float error = sum_of(errors, count) + ERROR_FLOOR;
    const float share = clamped(error / (scale * scale), 0, MOST_ERROR_SHARE) *
                        (has_same_basis ? 1 : OTHER_BASIS_SHARE);
    for (size_t i = 0; i < count; i++)
        variances[i] +=
            share * ((has_same_basis ? errors[i] / error : 1 / (float)count) - variances[i]);
}

static void teach_learners(struct model *model, const struct cfloat *coefficients,
                           const float *errors)
{
    const struct layout *layout = &model->layout;
    const size_t count = layout->frame.antenna_count;

    for (size_t first = 0; model->across_antennas && first < layout->block_size; first += count)
        learner_add(model->across_antennas, first == 0 ? KEPT : 1, coefficients + first,
                    errors + first, 1);
    for (size_t first = 0; model->across_subbands && first < count; first++)
        learner_add(model->across_subbands, first == 0 ? KEPT : 1, coefficients + first,
                    errors + first, count);

    if (model->borrows)
        return; /* the first layer turns the bases for all */

    /* Correlations that so few samples would show by chance are left alone. */
    if (model->across_antennas)
        learner_improve(model->across_antennas, count < ROWS_PER_BLOCK ? count : ROWS_PER_BLOCK,
                        1 / (model->head->age * (float)layout->block_subbands));
    if (model->across_subbands)
        learner_improve(model->across_subbands, layout->block_subbands,
                        1 / (model->head->age * (float)count));
}

/* What the learners cannot say of each coefficient. One learner alone leaves nothing. */
static void teach_factors(struct model *model, enum basis basis, const struct cfloat *coefficients,
                          const float *errors)
{
    float separable[MAX_BLOCK];

    if (basis == BASIS_LEARNED && model->across_antennas && !model->across_subbands)
        return;
    find_separable(model, basis, separable);
    for (size_t i = 0; i < model->layout.block_size; i++) {
        const float seen = (cfloat_energy(coefficients[i]) + errors[i]) / separable[i];

        model->variance_factors[basis][i] +=
            (clamped(seen, LEAST_FACTOR, MOST_FACTOR) - model->variance_factors[basis][i]) /
            model->head->age;
    }
}

/* Errors that lie along another basis are taken to be between even and as uneven as
 * the variances. */
static void guess_errors(const struct model *model, enum basis basis, float total, float *errors)
{
    variances_find(model, basis, errors);
    for (size_t i = 0; i < model->layout.block_size; i++)
        errors[i] = sqrtf(errors[i]);
    rescale(errors, model->layout.block_size, total, 0);
}

void variances_learn(struct model *model, const struct cfloat *vector, const float *errors,
                     enum basis error_basis)
{
    const size_t size = model->layout.block_size;
    struct cfloat coefficients[MAX_BLOCK];
    float guessed[MAX_BLOCK];

    model->head->age = KEPT * model->head->age + 1;
    for (enum basis basis = 0; basis < BASIS_BEAMS; basis++) {
        memcpy(coefficients, vector, size * sizeof *vector);
        model_to_basis(model, &(struct method){.basis = basis}, coefficients);
        if (basis != error_basis)
            guess_errors(model, basis, sum_of(errors, size), guessed);

        const float *along = basis == error_basis ? errors : guessed;
        teach_factors(model, basis, coefficients, along);
        if (basis == BASIS_LEARNED)
            teach_learners(model, coefficients, along);
    }
}
