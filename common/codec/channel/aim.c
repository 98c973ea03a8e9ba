/* Reduces the tracker's forecast for one time, or merges those for several. */
#include "channel/aim.h"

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
    const struct cfloat *forecast = tracker_forecast(self->tracker, time);

    for (size_t i = 0; i < matrix_subbands(&self->shape); i++)
        aim_subband(self, &self->aiming, rows_of(&self->shape, forecast, i), i);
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
    const struct cfloat *forecast = tracker_forecast(self->tracker, time);

    for (size_t i = 0; i < matrix_subbands(&self->shape); i++) {
        struct cfloat *layers = sample_of(self, i, index);
        double powers[NTCQ_MAX_LAYERS];

        reduction_run(&self->aiming, rows_of(&self->shape, forecast, i), layers, powers);
        weigh_layers(&self->shape, layers, powers, weight, layers);
    }
}

/* Where Doppler shifts may be aliased, the paths' phases between two steps are unknown, and a wrong
 * guess is far worse than none. A lead with a fraction then gets the best beams for a weighted mean
 * of the two steps' covariances. The weights are squares, since a beam may go stale within a step.
 */
static void aim_ahead(ntcq_predictor *self, double time, double ahead)
{
    const double step = self->tracker->pace.step;
    const double earlier = step * floor(ahead / step);
    const double fraction = (ahead - earlier) / step;

    if (fraction <= 0 || !tracker_may_alias(self->tracker)) {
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
    const double step = self->tracker->pace.step;
    const double spacing = step * ceil(span / step / (MOST_SAMPLES - 1));
    const double start = fmax(ahead - span / 2, 0) / spacing + 0.5;
    const double end = (ahead + span / 2) / spacing + 0.5;
    size_t count = 0;

    for (size_t k = (size_t)start; (double)k < end && count < MOST_SAMPLES; k++)
        take_sample(self, count++, time + (double)k * spacing,
                    fmin(end, (double)k + 1) - fmax(start, (double)k));
    aim_at_samples(self, count);
}

void aim_for_span(ntcq_predictor *self, double ahead, double span)
{
    const struct pace *pace = &self->tracker->pace;

    if (span > pace->step)
        aim_across(self, pace->last, ahead, span);
    else
        aim_ahead(self, pace->last, ahead);
}

void aim_between_held_and_long_term(ntcq_predictor *self, double fraction)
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

double aim_measure_change(ntcq_predictor *self, double ahead, double span)
{
    const double step = self->tracker->pace.step;
    const double gap = step * ceil(span / step / MOST_SAMPLES);
    const double earlier =
        self->tracker->pace.last + step * floor(fmax(ahead - gap / 2, 0) / step + 0.5);

    take_sample(self, 0, earlier, 1);
    take_sample(self, 1, earlier + gap, 1);
    return change_between_samples(self) * (span / gap) * (span / gap);
}
