/* The public predictor: makes three beams for each subband, and gives out the kind that has been
 * doing best. */
#include <stdlib.h>

#include "channel/beam_selector.h"
#include "channel/combiner.h"
#include "channel/forecast_count.h"
#include "channel/long_term.h"
#include "channel/reduction.h"
#include "channel/tracker.h"

#define WIDE_BAND 8 /* subcarriers */

#define MOST_SAMPLES 8 /* forecasts that are merged into one */

struct subband {
    struct long_term long_term;
    double powers[NTCQ_MAX_LAYERS];   /* of the estimate's layers */
    double foreseen[NTCQ_MAX_LAYERS]; /* and of the forecast's */
};

struct ntcq_predictor {
    struct pool pool;
    struct matrix_shape shape;
    struct tracker tracker;
    struct reduction reduction;
    struct reduction blending; /* of `samples` */
    struct beam_selector selector;
    struct beams beams;
    struct combiner combiner;
    struct count_chooser chooser;
    struct subband *subbands;

    /* Of the last estimate. The tracker has its time. */
    double power; /* the mean over its entries; 0 if there is no estimate */
    bool is_surprising;
    bool has_forecast; /* only the first goes to the selector */

    struct cfloat *frame; /* the last estimate, with entries of mean power 1 */
    float *most;          /* the power that each of its subbands could get */
    struct cfloat *work;  /* a row */

    struct cfloat *samples; /* for each subband, the sets of layers that are being merged */
};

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

    tracker_init(&self->tracker, shape, subarrays, pool);
    reduction_init(&self->reduction, shape, pool);
    reduction_init(&self->blending,
                   &(struct matrix_shape){1, MOST_SAMPLES * shape->layer_count,
                                          shape->antenna_count, 1, shape->layer_count},
                   pool);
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
    tracker_reset(&predictor->tracker);
    predictor->power = 0;
    predictor->chooser = (struct count_chooser){0};
}

enum ntcq_status ntcq_predictor_copy(ntcq_predictor *to, const ntcq_predictor *from)
{
    if (memcmp(&to->shape, &from->shape, sizeof to->shape) != 0 ||
        memcmp(&to->tracker.paths.subarrays, &from->tracker.paths.subarrays,
               sizeof(struct subarrays)) != 0)
        return NTCQ_BAD_SETTINGS;
    if (to != from) {
        to->power = from->power;
        to->is_surprising = from->is_surprising;
        to->has_forecast = from->has_forecast;
        to->chooser = from->chooser;
        combiner_copy(&to->combiner, &from->combiner);
        tracker_copy(&to->tracker, &from->tracker);
        beam_selector_copy(&to->selector, &from->selector);
        beams_copy(&to->beams, &from->beams, &to->shape);
        memcpy(to->subbands, from->subbands, matrix_subbands(&to->shape) * sizeof *to->subbands);
    }
    return NTCQ_OK;
}

static struct cfloat *beam_of(const ntcq_predictor *self, enum beam_kind kind, size_t subband)
{
    return self->beams.of[kind] + subband * matrix_beam_size(&self->shape);
}

static double total_of(const double *powers)
{
    double total = 0;

    for (size_t layer = 0; layer < NTCQ_MAX_LAYERS; layer++)
        total += powers[layer];
    return total;
}

static enum tracking observe(ntcq_predictor *self, double level, double time)
{
    const size_t subband_count = matrix_subbands(&self->shape);
    const enum tracking tracking = tracker_follow(&self->tracker, self->frame, level, time);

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
    combiner_follow(&self->combiner, self->frame, self->beams.of[BEAM_HELD]);
    beam_selector_update(&self->selector, self->frame, self->most, time,
                         tracker_has_skill(&self->tracker));
    return tracking;
}

/* The forecast tells how the estimate's power will be shared among the layers. */
static void aim_subband(ntcq_predictor *self, struct reduction *reduction, struct rows rows,
                        size_t index)
{
    struct subband *subband = &self->subbands[index];
    struct cfloat *beam = beam_of(self, BEAM_FORECAST, index);

    reduction_run(reduction, rows, beam, subband->foreseen);

    const double total = total_of(subband->foreseen);
    if (total == 0)
        memcpy(beam, beam_of(self, BEAM_HELD, index),
               matrix_beam_size(&self->shape) * sizeof *beam);
    for (size_t layer = 0; layer < NTCQ_MAX_LAYERS; layer++)
        subband->foreseen[layer] =
            total > 0 ? subband->foreseen[layer] / total * total_of(subband->powers)
                      : subband->powers[layer];
}

static struct cfloat *sample_of(const ntcq_predictor *self, size_t subband, size_t index)
{
    return self->samples + (MOST_SAMPLES * subband + index) * matrix_beam_size(&self->shape);
}

static void aim_at(ntcq_predictor *self, double time)
{
    const struct cfloat *forecast = tracker_forecast(&self->tracker, time);

    for (size_t i = 0; i < matrix_subbands(&self->shape); i++)
        aim_subband(self, &self->reduction, rows_of(&self->shape, forecast, i), i);
}

/* Aims at the sum of so many samples' covariances. */
static void aim_at_samples(ntcq_predictor *self, size_t count)
{
    const struct matrix_shape *shape = &self->shape;

    for (size_t i = 0; i < matrix_subbands(shape); i++)
        aim_subband(
            self, &self->blending,
            (struct rows){sample_of(self, i, 0), count * shape->layer_count, shape->antenna_count},
            i);
}

/* Gives each layer its power, times the weight, as its energy. It may work in place. */
static void weigh_layers(const struct matrix_shape *shape, const struct cfloat *layers,
                         const double *powers, double weight, struct cfloat *weighted)
{
    const size_t length = shape->antenna_count;

    for (size_t layer = 0; layer < shape->layer_count; layer++) {
        const float scale = (float)sqrt(weight * powers[layer]);

        for (size_t k = layer * length; k < (layer + 1) * length; k++)
            weighted[k] = cfloat_scaled(layers[k], scale);
    }
}

static void take_sample(ntcq_predictor *self, size_t index, double time, double weight)
{
    const struct cfloat *forecast = tracker_forecast(&self->tracker, time);

    for (size_t i = 0; i < matrix_subbands(&self->shape); i++) {
        struct cfloat *layers = sample_of(self, i, index);
        double powers[NTCQ_MAX_LAYERS];

        reduction_run(&self->reduction, rows_of(&self->shape, forecast, i), layers, powers);
        weigh_layers(&self->shape, layers, powers, weight, layers);
    }
}

/* Where Doppler shifts may be aliased, the paths' phases between two steps are unknown, and a wrong
 * guess is far worse than none. A lead with a fraction then gets the best beams for a weighted mean
 * of the two steps' covariances. The weights are squares, since a beam may go stale within a step.
 */
static void aim_ahead(ntcq_predictor *self, double time, double ahead)
{
    const double step = self->tracker.pace.step;
    const double earlier = step * floor(ahead / step);
    const double fraction = (ahead - earlier) / step;

    if (fraction <= 0 || !tracker_may_alias(&self->tracker)) {
        aim_at(self, time + ahead);
        return;
    }
    take_sample(self, 0, time + earlier, (1 - fraction) * (1 - fraction));
    take_sample(self, 1, time + earlier + step, fraction * fraction);
    aim_at_samples(self, 2);
}

/* A span of over a step is sampled at whole steps, which do not suffer from aliasing. Each sample
 * counts for the part of the span that lies nearest to it. */
static void aim_across(ntcq_predictor *self, double time, double ahead, double span)
{
    const double step = self->tracker.pace.step;
    const double spacing = step * ceil(span / step / (MOST_SAMPLES - 1));
    const double start = fmax(ahead - span / 2, 0) / spacing + 0.5;
    const double end = (ahead + span / 2) / spacing + 0.5;
    size_t count = 0;

    for (size_t k = (size_t)start; (double)k < end && count < MOST_SAMPLES; k++)
        take_sample(self, count++, time + (double)k * spacing,
                    fmin(end, (double)k + 1) - fmax(start, (double)k));
    aim_at_samples(self, count);
}

/* The selector compares beams at the next frame. A lead under a step also covers the time just
 * after the estimate, when the held beam is still the best, so the long-term beam is blended with
 * it. */
static void blend_held_and_long_term(ntcq_predictor *self, double fraction)
{
    for (size_t i = 0; i < matrix_subbands(&self->shape); i++) {
        const double *powers = self->subbands[i].powers;

        weigh_layers(&self->shape, beam_of(self, BEAM_HELD, i), powers, 1 - fraction,
                     sample_of(self, i, 0));
        weigh_layers(&self->shape, beam_of(self, BEAM_LONG_TERM, i), powers, fraction,
                     sample_of(self, i, 1));
    }
    aim_at_samples(self, 2);
}

/* Noise shows at the delays that no path has, or at the Doppler shifts. */
static bool can_remove_noise(const ntcq_predictor *self)
{
    return tracker_has_skill(&self->tracker) &&
           (self->shape.subcarrier_count >= WIDE_BAND || tracker_is_slow(&self->tracker));
}

/* No later frame can judge a beam that is meant for this one. The forecast is then the estimate
 * without its noise. */
static enum beam_kind choose(ntcq_predictor *self, double time, double ahead, double span)
{
    const double step = self->tracker.pace.step;

    if (span > step)
        aim_across(self, time, ahead, span);
    else
        aim_ahead(self, time, ahead);
    if (ahead < step / 2)
        return can_remove_noise(self) ? BEAM_FORECAST : BEAM_HELD;
    if (!self->has_forecast)
        beam_selector_submit(&self->selector, &self->beams, time, ahead, step);
    if (ahead >= step || self->selector.scores.best != BEAM_LONG_TERM)
        return self->selector.scores.best;
    blend_held_and_long_term(self, ahead / step);
    return BEAM_FORECAST;
}

/* Each subband is as strong as it was in the estimate. */
static void write_target(const ntcq_predictor *self, enum beam_kind kind, struct cfloat *target)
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
    if (!(time > predictor->tracker.pace.last && isfinite(time)))
        return NTCQ_BAD_TIME;
    if (power == 0 || !isfinite(power))
        return NTCQ_SKIPPED;

    vector_direction(&predictor->frame->re, (const float *)estimate, power, size);
    predictor->power = power;
    predictor->has_forecast = false;
    predictor->is_surprising = observe(predictor, sqrt(power), time) == TRACKING_SURPRISED;
    if (layers)
        write_target(predictor, BEAM_HELD, (struct cfloat *)layers);
    return NTCQ_OK;
}

static enum ntcq_status check_forecast(const ntcq_predictor *self, double ahead, size_t room)
{
    if (room < matrix_weights(&self->shape))
        return NTCQ_BAD_LENGTH;
    return ahead >= 0 && ahead <= NTCQ_MAX_AHEAD ? NTCQ_OK : NTCQ_BAD_TIME;
}

static enum ntcq_status check_span(const ntcq_predictor *self, double ahead, double span,
                                   unsigned count, size_t room)
{
    const enum ntcq_status status = count >= 1 && count <= NTCQ_MAX_FORECASTS
                                        ? check_forecast(self, ahead, room / count)
                                        : NTCQ_BAD_LENGTH;

    if (status != NTCQ_OK)
        return status;
    if (!(span >= 0 && span <= 2 * NTCQ_MAX_AHEAD))
        return NTCQ_BAD_TIME;
    return self->power == 0 ? NTCQ_NO_STATE : NTCQ_OK;
}

static void forecast(ntcq_predictor *self, double ahead, double span, struct cfloat *target)
{
    const enum beam_kind kind =
        self->is_surprising ? BEAM_HELD : choose(self, self->tracker.pace.last, ahead, span);

    if (kind == BEAM_FORECAST)
        combiner_set_phases(&self->combiner, self->tracker.forecast, self->beams.of[kind]);
    write_target(self, kind, target);
    self->has_forecast = true;
}

/* The middle part goes first, since the selector tries only that. */
enum ntcq_status ntcq_forecast_span(ntcq_predictor *predictor, double ahead, double span,
                                    unsigned count, ntcq_complex *targets, size_t room)
{
    const enum ntcq_status status = check_span(predictor, ahead, span, count, room);

    for (unsigned i = 0; status == NTCQ_OK && i < count; i++) {
        const unsigned part = (i + (count - 1) / 2) % count;

        forecast(predictor, fmax(ahead + span * ((part + 0.5) / count - 0.5), 0), span / count,
                 (struct cfloat *)targets + part * matrix_weights(&predictor->shape));
    }
    return status;
}

enum ntcq_status ntcq_forecast(ntcq_predictor *predictor, double ahead, ntcq_complex *target,
                               size_t room)
{
    return ntcq_forecast_span(predictor, ahead, 0, 1, target, room);
}

/* 1 less the correlation of two samples' covariances, as a mean over the subbands. */
static double change_between_samples(const ntcq_predictor *self)
{
    const struct matrix_shape *shape = &self->shape;
    double sum = 0;

    for (size_t i = 0; i < matrix_subbands(shape); i++)
        sum += rows_difference(
            (struct rows){sample_of(self, i, 0), shape->layer_count, shape->antenna_count},
            sample_of(self, i, 1));
    return sum / (double)matrix_subbands(shape);
}

/* How far the beams turn in the whole span, if they keep the rate that they have at its middle. */
static double measure_change(ntcq_predictor *self, double ahead, double span)
{
    const double step = self->tracker.pace.step;
    const double gap = step * ceil(span / step / 8);
    const double earlier =
        self->tracker.pace.last + step * floor(fmax(ahead - gap / 2, 0) / step + 0.5);

    if (self->selector.scores.best != BEAM_FORECAST)
        return 0;
    take_sample(self, 0, earlier, 1);
    take_sample(self, 1, earlier + gap, 1);
    return change_between_samples(self) * (span / gap) * (span / gap);
}

unsigned ntcq_choose_forecast_count(ntcq_predictor *predictor, double ahead, double span,
                                    unsigned most, double last_gain)
{
    struct count_chooser *chooser = &predictor->chooser;

    if (check_span(predictor, ahead, span, most, SIZE_MAX) != NTCQ_OK || span == 0)
        return 1;
    if (count_chooser_wants_change(chooser))
        count_chooser_note_change(chooser, measure_change(predictor, ahead, span));
    return count_chooser_choose(chooser, most, last_gain);
}

enum ntcq_status ntcq_predict(ntcq_predictor *predictor, const ntcq_complex *estimate,
                              size_t entry_count, double time, double ahead, ntcq_complex *target,
                              size_t room)
{
    enum ntcq_status status = entry_count == matrix_size(&predictor->shape)
                                  ? check_forecast(predictor, ahead, target ? room : SIZE_MAX)
                                  : NTCQ_BAD_LENGTH;

    if (status == NTCQ_OK)
        status = ntcq_observe(predictor, estimate, entry_count, time, NULL, 0);
    return status == NTCQ_OK && target ? ntcq_forecast(predictor, ahead, target, room) : status;
}
