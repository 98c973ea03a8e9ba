/* Running variances along the antennas, and along the learners' eigenvectors. */
#include "adaptive/spread.h"

#define KEPT             (1 - 1.F / 128) /* of what was learned, from one block to the next */
#define ROWS_PER_BLOCK   24 /* that a learner improves; this spreads its work over the reports */
#define FLOOR_SHARE      0.02F
#define MOST_ERROR_SHARE 0.8F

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
        antenna = antenna + 1 < model->layout.antenna_count ? antenna + 1 : 0;
        subband += antenna == 0;
    }
    rescale(variances, size, 1, 1e-9F);
}

/* A floor keeps the weakest coefficients from being written off. */
void spread_variances(const struct model *model, enum basis basis, float *variances)
{
    const size_t size = model->layout.block_size;

    find_separable(model, basis, variances);
    for (size_t i = 0; i < size; i++)
        variances[i] *= model->spreads[basis][i];
    rescale(variances, size, 1 - FLOOR_SHARE, FLOOR_SHARE / (float)size);
}

/* What a prediction misses is what is new, and what the last report missed. So a coefficient that
 * got too few bits the last time gets more now, as in a Kalman filter. */
void spread_expect(const struct model *model, size_t block, const struct method *method,
                   float scale, float *variances)
{
    const size_t count = model->layout.block_size;
    const struct track track = model_track(model, block);
    const float *errors = track.errors;

    spread_variances(model, method->basis, variances);
    if (method->predictor == PREDICT_NOTHING)
        return;

    const bool has_same_basis = *track.error_basis == method->basis;
    const float error = sum_of(errors, count) + 1e-12F;
    const float share =
        clamped(error / (scale * scale), 0, MOST_ERROR_SHARE) * (has_same_basis ? 1 : 0.5F);
    for (size_t i = 0; i < count; i++)
        variances[i] +=
            share * ((has_same_basis ? errors[i] / error : 1 / (float)count) - variances[i]);
}

static void teach_learners(struct model *model, const struct cfloat *coefficients,
                           const float *errors)
{
    const struct layout *layout = &model->layout;
    const size_t count = layout->antenna_count;

    for (size_t first = 0; model->across_antennas && first < layout->block_size; first += count)
        learner_add(model->across_antennas, first == 0 ? KEPT : 1, coefficients + first,
                    errors + first, 1);
    for (size_t first = 0; model->across_subbands && first < count; first++)
        learner_add(model->across_subbands, first == 0 ? KEPT : 1, coefficients + first,
                    errors + first, count);

    /* Correlations that so few samples would show by chance are left alone. */
    if (model->across_antennas)
        learner_improve(model->across_antennas, count < ROWS_PER_BLOCK ? count : ROWS_PER_BLOCK,
                        1 / (model->habits->age * (float)layout->block_subbands));
    if (model->across_subbands)
        learner_improve(model->across_subbands, layout->block_subbands,
                        1 / (model->habits->age * (float)count));
}

/* What the learners cannot say of each coefficient. One learner alone leaves nothing. */
static void teach_spreads(struct model *model, enum basis basis, const struct cfloat *coefficients,
                          const float *errors)
{
    float separable[MAX_BLOCK];

    if (basis == BASIS_LEARNED && model->across_antennas && !model->across_subbands)
        return;
    find_separable(model, basis, separable);
    for (size_t i = 0; i < model->layout.block_size; i++) {
        const float seen = (cfloat_energy(coefficients[i]) + errors[i]) / separable[i];

        model->spreads[basis][i] +=
            (clamped(seen, 1e-3F, 1e3F) - model->spreads[basis][i]) / model->habits->age;
    }
}

/* Errors that lie along another basis are taken to be between even and as uneven as
 * the variances. */
static void guess_errors(const struct model *model, enum basis basis, float total, float *errors)
{
    spread_variances(model, basis, errors);
    for (size_t i = 0; i < model->layout.block_size; i++)
        errors[i] = sqrtf(errors[i]);
    rescale(errors, model->layout.block_size, total, 0);
}

void spread_learn(struct model *model, const struct cfloat *vector, const float *errors,
                  enum basis error_basis)
{
    const size_t size = model->layout.block_size;
    struct cfloat coefficients[MAX_BLOCK];
    float guessed[MAX_BLOCK];

    model->habits->age = KEPT * model->habits->age + 1;
    for (enum basis basis = 0; basis < BASIS_BEAMS; basis++) {
        memcpy(coefficients, vector, size * sizeof *vector);
        model_to_basis(model, &(struct method){.basis = basis}, coefficients);
        if (basis != error_basis)
            guess_errors(model, basis, sum_of(errors, size), guessed);

        const float *along = basis == error_basis ? errors : guessed;
        teach_spreads(model, basis, coefficients, along);
        if (basis == BASIS_LEARNED)
            teach_learners(model, coefficients, along);
    }
}
