/* The predictor's life, and what it learns from each estimate. */
#include "channel/predictor.h"

#include <stdlib.h>

/* If the array has two rows, they are taken for the polarizations, which 3GPP puts first. Either
 * way the two halves see each path from the same direction. */
static struct subarrays subarrays_of(const struct ntcq_matrix_settings *settings)
{
    const size_t half = settings->antenna_count / 2;

    if (settings->row_count == 2)
        return (struct subarrays){2, half, half, 1};
    if (settings->polarization_count == 2)
        return (struct subarrays){2, half, 1, 2};
    return (struct subarrays){1, settings->antenna_count, 0, 1};
}

static void allocate(ntcq_predictor *self, struct subarrays subarrays)
{
    const struct matrix_shape *shape = &self->shape;
    struct pool *pool = &self->pool;

    mender_init(&self->mender, shape, subarrays, pool);
    reduction_init(&self->reduction, shape, EXACT_LAYERS, pool);
    reduction_init(&self->aiming, shape, ROUGH_LAYERS, pool);
    reduction_init(&self->blending,
                   &(struct matrix_shape){1, MOST_SAMPLES * shape->layer_count,
                                          shape->antenna_count, 1, shape->layer_count},
                   ROUGH_LAYERS, pool);
    self->samples = pool_take(pool, MOST_SAMPLES * matrix_weights(shape), sizeof *self->samples);
    combiner_init(&self->combiner, shape, pool);
    beam_selector_init(&self->selector, shape, pool);
    beams_init(&self->beams, shape, pool);
    self->subbands = pool_take(pool, matrix_subbands(shape), sizeof *self->subbands);
    self->frame = pool_take(pool, matrix_size(shape), sizeof *self->frame);
    self->most = pool_take(pool, matrix_subbands(shape), sizeof *self->most);
    self->work = pool_take(pool, shape->antenna_count, sizeof *self->work);
}

enum ntcq_status ntcq_predictor_create(const struct ntcq_matrix_settings *settings,
                                       ntcq_predictor **predictor)
{
    *predictor = NULL;
    if (ntcq_check_matrix_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_predictor *made = calloc(1, sizeof *made);
    if (!made)
        return NTCQ_NO_MEMORY;
    made->shape = matrix_shape_of(settings);
    allocate(made, subarrays_of(settings));
    if (made->pool.has_failed) {
        ntcq_predictor_destroy(made);
        return NTCQ_NO_MEMORY;
    }
    ntcq_predictor_reset(made);
    *predictor = made;
    return NTCQ_OK;
}

void ntcq_predictor_destroy(ntcq_predictor *predictor)
{
    if (!predictor)
        return;
    pool_free(&predictor->pool);
    free(predictor);
}

void ntcq_predictor_reset(ntcq_predictor *predictor)
{
    mender_reset(&predictor->mender);
    predictor->tracker = mender_tracker(&predictor->mender);
    predictor->power = 0;
    predictor->chooser = (struct count_chooser){0};
}

enum ntcq_status ntcq_predictor_copy(ntcq_predictor *to, const ntcq_predictor *from)
{
    if (memcmp(&to->shape, &from->shape, sizeof to->shape) != 0 ||
        memcmp(&to->tracker->paths.subarrays, &from->tracker->paths.subarrays,
               sizeof(struct subarrays)) != 0)
        return NTCQ_BAD_SETTINGS;
    if (to != from) {
        to->power = from->power;
        to->is_surprising = from->is_surprising;
        to->has_forecast = from->has_forecast;
        to->chooser = from->chooser;
        combiner_copy(&to->combiner, &from->combiner);
        mender_copy(&to->mender, &from->mender);
        to->tracker = mender_tracker(&to->mender);
        beam_selector_copy(&to->selector, &from->selector);
        beams_copy(&to->beams, &from->beams, &to->shape);
        memcpy(to->subbands, from->subbands, matrix_subbands(&to->shape) * sizeof *to->subbands);
    }
    return NTCQ_OK;
}

static enum tracking observe(ntcq_predictor *self, double level, double time)
{
    const size_t subband_count = matrix_subbands(&self->shape);
    const enum tracking tracking = mender_follow(&self->mender, self->frame, level, time);

    self->tracker = mender_tracker(&self->mender);
    if (tracking == TRACKING_ANEW) {
        beam_selector_reset(&self->selector);
        combiner_reset(&self->combiner);
        memset(self->subbands, 0, subband_count * sizeof *self->subbands);
    }
    for (size_t i = 0; i < subband_count; i++) {
        const struct rows rows = rows_of(&self->shape, self->frame, i);
        struct subband *subband = &self->subbands[i];
        struct cfloat *held = beam_of(self, BEAM_HELD, i);

        reduction_run(&self->reduction, rows, held, subband->powers);
        long_term_follow(&subband->long_term, beam_of(self, BEAM_LONG_TERM, i),
                         self->shape.layer_count, rows, held, subband->powers, self->work);
        self->most[i] = (float)total_of(subband->powers);
    }
    combiner_follow(&self->combiner, self->tracker->last, self->beams.of[BEAM_HELD]);
    beam_selector_update(&self->selector, self->frame, self->most, time,
                         tracker_has_skill(self->tracker));
    return tracking;
}

void predictor_write(const ntcq_predictor *self, enum beam_kind kind, struct cfloat *target)
{
    for (size_t i = 0; i < matrix_subbands(&self->shape); i++) {
        const struct subband *subband = &self->subbands[i];
        double powers[NTCQ_MAX_LAYERS];

        for (size_t layer = 0; layer < NTCQ_MAX_LAYERS; layer++)
            powers[layer] =
                self->power * (kind == BEAM_FORECAST ? subband->foreseen : subband->powers)[layer];
        matrix_scale_layers(&self->shape, i, beam_of(self, kind, i), powers,
                            target + i * matrix_beam_size(&self->shape));
    }
}

enum ntcq_status ntcq_observe(ntcq_predictor *predictor, const ntcq_complex *estimate,
                              size_t entry_count, double time, ntcq_complex *layers, size_t room)
{
    const size_t size = matrix_size(&predictor->shape);

    if (entry_count != size || (layers && room < matrix_weights(&predictor->shape)))
        return NTCQ_BAD_LENGTH;

    const double power = vector_energy((const float *)estimate, size) / (double)size;
    if (!(time > predictor->tracker->pace.last && isfinite(time)))
        return NTCQ_BAD_TIME;
    if (power == 0 || !isfinite(power))
        return NTCQ_SKIPPED;

    vector_direction(&predictor->frame->re, (const float *)estimate, power, size);
    predictor->power = power;
    predictor->has_forecast = false;
    predictor->is_surprising = observe(predictor, sqrt(power), time) == TRACKING_SURPRISED;
    if (layers)
        predictor_write(predictor, BEAM_HELD, (struct cfloat *)layers);
    return NTCQ_OK;
}
