/* The public predictor: makes three beams for each subband, and gives out the kind that has been
 * doing best. */
#include <stdlib.h>

#include "channel/referee.h"
#include "channel/tracker.h"
#include "ntcq_private.h"

#define LONG_TERM_MEMORY 64 /* frames */
#define WIDE_BAND        8  /* subcarriers */

struct ntcq_predictor {
    struct pool pool;
    struct matrix_shape shape;
    struct tracker tracker;
    struct referee referee;
    struct beams beams;
    float *long_term_weights; /* of all that each subband's long-term beam was learned from */

    struct cfloat *frame; /* the last estimate, with entries of mean power 1 */
    float *most;          /* the power that each of its subbands could get */
    struct cfloat *work;  /* a row */
};

static size_t count_or_one(unsigned count)
{
    return count ? count : 1;
}

/* If the array has two rows, they are taken for the polarizations, which 3GPP puts first. Either
 * way the two halves see each path from the same direction. */
static struct subarrays subarrays_of(const struct ntcq_predictor_settings *settings)
{
    const size_t half = settings->antenna_count / 2;

    if (settings->row_count == 2)
        return (struct subarrays){2, half, half, 1};
    if (settings->polarization_count == 2)
        return (struct subarrays){2, half, 1, 2};
    return (struct subarrays){1, settings->antenna_count, 0, 1};
}

const char *ntcq_check_predictor_settings(const struct ntcq_predictor_settings *settings)
{
    const size_t antenna_count = settings->antenna_count;
    const size_t row_count = count_or_one(settings->row_count);

    if (antenna_count < NTCQ_MIN_ANTENNAS || antenna_count > NTCQ_MAX_ANTENNAS)
        return ANTENNAS_LIMIT_TEXT;
    if (settings->subcarrier_count > NTCQ_MAX_SUBCARRIERS)
        return "subcarriers must be at most " AS_TEXT(NTCQ_MAX_SUBCARRIERS);
    if (settings->rx_count >
        NTCQ_MAX_ENTRIES / (count_or_one(settings->subcarrier_count) * antenna_count))
        return "an estimate must have at most " AS_TEXT(NTCQ_MAX_ENTRIES) " entries";
    if (antenna_count % row_count != 0 ||
        antenna_count / row_count % count_or_one(settings->polarization_count) != 0)
        return "the array's rows and polarizations must divide its antennas";
    for (size_t i = 0; i < sizeof settings->reserved / sizeof *settings->reserved; i++)
        if (settings->reserved[i] != 0)
            return "the reserved fields must be zero";
    return NULL;
}

static void allocate(ntcq_predictor *self, struct subarrays subarrays)
{
    const struct matrix_shape *shape = &self->shape;
    struct pool *pool = &self->pool;

    tracker_init(&self->tracker, shape, subarrays, pool);
    referee_init(&self->referee, shape, pool);
    beams_init(&self->beams, shape, pool);
    self->long_term_weights = pool_take(pool, matrix_subbands(shape), sizeof(float));
    self->frame = pool_take(pool, matrix_size(shape), sizeof *self->frame);
    self->most = pool_take(pool, matrix_subbands(shape), sizeof *self->most);
    self->work = pool_take(pool, shape->antenna_count, sizeof *self->work);
}

enum ntcq_status ntcq_predictor_create(const struct ntcq_predictor_settings *settings,
                                       ntcq_predictor **predictor)
{
    *predictor = NULL;
    if (ntcq_check_predictor_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_predictor *made = calloc(1, sizeof *made);
    if (!made)
        return NTCQ_NO_MEMORY;
    made->shape = (struct matrix_shape){count_or_one(settings->subcarrier_count),
                                        count_or_one(settings->rx_count), settings->antenna_count,
                                        count_or_one(settings->group)};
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
}

static struct cfloat *beam_of(const ntcq_predictor *self, enum beam_kind kind, size_t subband)
{
    return self->beams.of[kind] + subband * self->shape.antenna_count;
}

/* One step of the power method, on a running sum of covariances in which each frame counts alike.
 */
static void follow_long_term(ntcq_predictor *self, size_t subband)
{
    const struct rows rows = rows_of(&self->shape, self->frame, subband);
    const float kept = (1 - 1.0F / LONG_TERM_MEMORY) * self->long_term_weights[subband];
    struct cfloat *beam = beam_of(self, BEAM_LONG_TERM, subband);

    if (kept < LEAST_ENERGY)
        memcpy(beam, beam_of(self, BEAM_HELD, subband), rows.length * sizeof *beam);
    if (self->most[subband] == 0)
        return;
    for (size_t i = 0; i < rows.length; i++)
        self->work[i] = cfloat_snapped(cfloat_scaled(beam[i], kept));
    rows_gather(rows, beam, 1 / self->most[subband], self->work);
    self->long_term_weights[subband] = (float)sqrt(energy_of(self->work, rows.length));
    vector_normalize(&beam->re, &self->work->re, rows.length);
}

static enum tracking observe(ntcq_predictor *self, double level, double time)
{
    const size_t subband_count = matrix_subbands(&self->shape);
    const enum tracking tracking = tracker_follow(&self->tracker, self->frame, level, time);

    if (tracking == TRACKING_ANEW) {
        referee_reset(&self->referee);
        memset(self->long_term_weights, 0, subband_count * sizeof(float));
    }
    for (size_t i = 0; i < subband_count; i++) {
        self->most[i] = rows_best_beam(rows_of(&self->shape, self->frame, i),
                                       beam_of(self, BEAM_HELD, i), self->work);
        follow_long_term(self, i);
    }
    referee_judge(&self->referee, self->frame, self->most, time, tracker_has_skill(&self->tracker));
    return tracking;
}

/* An eigenvector's phase is free, and beams take fewer bits where it is like their neighbour's. */
static void aim_at(ntcq_predictor *self, const struct cfloat *forecast)
{
    for (size_t i = 0; i < matrix_subbands(&self->shape); i++) {
        const struct rows rows = rows_of(&self->shape, forecast, i);
        struct cfloat *beam = beam_of(self, BEAM_FORECAST, i);

        if (rows_best_beam(rows, beam, self->work) == 0)
            memcpy(beam, beam_of(self, BEAM_HELD, i), rows.length * sizeof *beam);
        if (i > 0 && rows.count > 1)
            turn_toward(beam, beam - rows.length, rows.length);
    }
}

/* Noise shows at the delays that no path has, or at the Doppler shifts. */
static bool can_remove_noise(const ntcq_predictor *self)
{
    return tracker_has_skill(&self->tracker) &&
           (self->shape.subcarrier_count >= WIDE_BAND || tracker_is_slow(&self->tracker));
}

/* No later frame can judge a beam that is meant for this one. The forecast is then the estimate
 * without its noise. */
static enum beam_kind choose(ntcq_predictor *self, double time, double ahead)
{
    const double step = self->tracker.pace.step;

    if (tracker_may_alias(&self->tracker))
        ahead = step * floor(ahead / step + 0.5);
    aim_at(self, tracker_forecast(&self->tracker, time + ahead));
    if (ahead < step / 2)
        return can_remove_noise(self) ? BEAM_FORECAST : BEAM_HELD;
    referee_enter(&self->referee, &self->beams, time, ahead, step);
    return self->referee.verdict.best;
}

/* Each subband is as strong as it was in the estimate. */
static void write_target(const ntcq_predictor *self, enum beam_kind kind, double level,
                         struct cfloat *target)
{
    for (size_t i = 0; i < matrix_subbands(&self->shape); i++) {
        const struct cfloat *beam = beam_of(self, kind, i);
        const double norm = level * sqrt(self->most[i] / (double)matrix_rows_in(&self->shape, i));

        for (size_t k = 0; k < self->shape.antenna_count; k++)
            *target++ = (struct cfloat){(float)(norm * beam[k].re), (float)(norm * beam[k].im)};
    }
}

enum ntcq_status ntcq_predict(ntcq_predictor *predictor, const ntcq_complex *estimate, double time,
                              double ahead, ntcq_complex *target)
{
    const size_t size = matrix_size(&predictor->shape);
    const double power = vector_energy((const float *)estimate, size) / (double)size;

    if (!(time > predictor->tracker.pace.last && isfinite(time) && ahead >= 0 &&
          ahead <= NTCQ_MAX_AHEAD))
        return NTCQ_BAD_TIME;
    if (power == 0 || !isfinite(power))
        return NTCQ_SKIPPED;

    vector_direction(&predictor->frame->re, (const float *)estimate, power, size);

    const bool is_surprised = observe(predictor, sqrt(power), time) == TRACKING_SURPRISED;
    if (target)
        write_target(predictor, is_surprised ? BEAM_HELD : choose(predictor, time, ahead),
                     sqrt(power), (struct cfloat *)target);
    return NTCQ_OK;
}
