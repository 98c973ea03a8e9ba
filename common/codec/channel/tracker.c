/* Compares each frame with its forecast, and decides whether to learn it, skip it or restart. */
#include "channel/tracker.h"

#define MOST_COASTING 32 /* steps, after which the channel is learned anew */
#define MEMORY        32 /* frames, of the running means */

/* Forecasts are trusted from this age on, while they miss no more than this share. */
#define TRUSTED_AGE   8
#define TRUSTED_SHARE 0.45F

#define SKILL_RATIO 0.9F /* by which one residue is clearly less than another */

/* A frame is a surprise if its coherence is under this share of what is_surprise() expects. */
#define SURPRISE_SHARE 0.45
#define LEAST_CLAIM    0.5
#define SURPRISE_RUN   3 /* surprises in a row that restart the learning */

/* Learning restarts if the forecast's residue exceeds DECLINE_RATIO times its recent minimum plus
 * DECLINE_SHARE, as when a user starts to move. The filters would adapt only slowly. */
#define DECLINE_RATIO 3
#define DECLINE_SHARE 0.07F
#define LEAST_KEPT    0.999F

#define MOST_DROP_RATE 0.2F /* a higher rate is put down to a faster user */
#define SLOW_SHARE     0.8F /* of the coherence that a still channel would have */

/* Doppler shifts of over half a turn a step look like smaller ones. A user who is that fast nearly
 * always has at least this share of the power at shifts that look like over a quarter of a turn. */
#define EDGE_SHARE 0.003

/* The forecast is the reference if its coherence and level are over these shares of the last
 * frame's. */
#define LEAST_COHERENCE 0.7F
#define LEAST_LEVEL     0.1

void tracker_init(struct tracker *tracker, const struct matrix_shape *shape,
                  struct subarrays subarrays, struct pool *pool)
{
    tracker->size = matrix_size(shape);
    tracker->last = pool_take(pool, tracker->size, sizeof *tracker->last);
    tracker->forecast = pool_take(pool, tracker->size, sizeof *tracker->forecast);
    paths_init(&tracker->paths, shape, subarrays, pool);
    fitter_init(&tracker->fitter, &tracker->paths.grid, matrix_width(shape), pool);
}

void tracker_reset(struct tracker *tracker)
{
    tracker->pace = (struct pace){.step = 1, .last = -INFINITY, .counted = -INFINITY};
    tracker->age = 0;
}

void tracker_copy(struct tracker *to, const struct tracker *from)
{
    const struct tracker own = *to;

    *to = *from;
    to->fitter = own.fitter;
    to->paths = own.paths;
    to->last = memcpy(own.last, from->last, own.size * sizeof *own.last);
    to->forecast = own.forecast;
    to->forecast_steps = NAN;
    paths_copy(&to->paths, &from->paths);
}

static enum tracking start(struct tracker *tracker, const struct cfloat *frame, double level,
                           double time)
{
    tracker->pace.reached = time;
    tracker->lock = phase_lock_begin(level);
    tracker->drift = (struct drift){0};
    tracker->forecast_steps = NAN;
    tracker->age = 1;
    tracker->surprise_count = 0;
    tracker->forecast_residue = tracker->last_residue = tracker->least_forecast_residue = 1;
    tracker->drop_rate = 0;
    memcpy(tracker->last, frame, tracker->size * sizeof *frame);
    paths_reset(&tracker->paths);
    paths_learn(&tracker->paths, frame);
    return TRACKING_ANEW;
}

const struct cfloat *tracker_forecast(struct tracker *tracker, double time)
{
    const double steps = pace_steps_to(&tracker->pace, time);

    if (steps != tracker->forecast_steps)
        paths_forecast(&tracker->paths, steps, tracker->forecast);
    tracker->forecast_steps = steps;
    return tracker->forecast;
}

static bool is_trusted(const struct tracker *tracker)
{
    return tracker->age >= TRUSTED_AGE && tracker->forecast_residue < TRUSTED_SHARE;
}

/* The running means are noisier for small frames, so those need a wider margin. */
bool tracker_has_skill(const struct tracker *tracker)
{
    const float chance = 2 / sqrtf((float)(tracker->size * tracker->age));

    return tracker->age >= TRUSTED_AGE &&
           tracker->forecast_residue < (SKILL_RATIO - chance) * tracker->last_residue;
}

/* Noise alone lowers the coherence with the last frame to the share that can be foreseen. */
bool tracker_is_slow(const struct tracker *tracker)
{
    return sqrtf(1 - tracker->last_residue) > SLOW_SHARE * (1 - tracker->forecast_residue);
}

bool tracker_may_alias(const struct tracker *tracker)
{
    return paths_power_at_edge(&tracker->paths) >
           EDGE_SHARE * energy_of(tracker->last, tracker->size);
}

static struct fit fit_to(const struct tracker *tracker, const struct cfloat *frame,
                         const struct cfloat *reference)
{
    return fitter_fit(&tracker->fitter, frame, reference, tracker->lock.offset);
}

/* A source may drop a frame without saying so. The next one then fits the step after its own, and
 * the filters' clock is put back by a step. */
static struct fit fit_to_forecast(struct tracker *tracker, const struct cfloat *frame, double time)
{
    struct pace *pace = &tracker->pace;
    const struct fit fit = fit_to(tracker, frame, tracker_forecast(tracker, time));

    tracker->drop_rate = snapped(tracker->drop_rate * (1 - 2.0F / MEMORY));
    if (!is_trusted(tracker) || tracker->drop_rate > MOST_DROP_RATE ||
        SKILL_RATIO * SKILL_RATIO * fit_residue(fit) < tracker->forecast_residue)
        return fit;

    const struct fit later = fit_to(tracker, frame, tracker_forecast(tracker, time + pace->step));
    if (fit_residue(later) >= SKILL_RATIO * fit_residue(fit))
        return fit;
    pace->reached -= pace->step;
    tracker->drop_rate += 2.0F / MEMORY;
    return later;
}

/* The expected coherence is the forecast's level over the last frame's, since a forecast shrinks
 * where the channel is unpredictable. */
static bool is_surprise(const struct tracker *tracker, struct fit to_forecast, struct fit to_last)
{
    const double claim = fmin(to_forecast.reference_level / to_last.reference_level, 1);

    return is_trusted(tracker) && claim > LEAST_CLAIM &&
           fmaxf(to_forecast.coherence, to_last.coherence) < SURPRISE_SHARE * claim;
}

static void note_fits(struct tracker *tracker, struct fit to_forecast, struct fit to_last)
{
    tracker->forecast_residue +=
        (fit_residue(to_forecast) - tracker->forecast_residue) / (float)tracker->age;
    tracker->last_residue += (fit_residue(to_last) - tracker->last_residue) / (float)tracker->age;
    tracker->age += tracker->age < MEMORY;
    if (tracker->age == MEMORY)
        tracker->least_forecast_residue = fminf(
            tracker->least_forecast_residue / LEAST_KEPT + LEAST_ENERGY, tracker->forecast_residue);
}

/* Filters that have learned only jitter predict almost zero. The last frame is then the
 * reference. */
static struct fit choose_fit(struct fit to_forecast, struct fit to_last)
{
    return to_forecast.coherence > LEAST_COHERENCE * to_last.coherence &&
                   to_forecast.reference_level > LEAST_LEVEL * to_last.reference_level
               ? to_forecast
               : to_last;
}

/* Learns `last`. A frame that came between two steps is moved to the nearer one, by adding the
 * change in the forecast between the two times. */
static void learn(struct tracker *tracker, double time)
{
    const double steps = pace_steps_to(&tracker->pace, time);
    const size_t step_count = (size_t)(steps + 0.5);
    const double step_time = tracker->pace.reached + (double)step_count * tracker->pace.step;

    if (steps != (double)step_count) {
        add_multiple(tracker->last, (struct cfloat){-1}, tracker_forecast(tracker, time),
                     tracker->size);
        add_multiple(tracker->last, (struct cfloat){1}, tracker_forecast(tracker, step_time),
                     tracker->size);
    }
    for (size_t step = 1; step < step_count; step++)
        paths_coast(&tracker->paths);
    paths_learn(&tracker->paths, tracker->last);
    tracker->pace.reached = step_time;
    tracker->forecast_steps = NAN;
}

const struct cfloat *tracker_expect(struct tracker *tracker, double time)
{
    const double steps = pace_steps_to(&tracker->pace, time);

    if (tracker->age == 0 || steps < 0.5 || steps > MOST_COASTING)
        return NULL;
    return tracker->age > 2 &&
                   1 - tracker->forecast_residue > LEAST_COHERENCE * (1 - tracker->last_residue)
               ? tracker_forecast(tracker, time)
               : tracker->last;
}

/* A fit to each frame leaves no drift to see. */
static void follow_drift(struct tracker *tracker, double steps)
{
    if (tracker->lock.has_timing_jitter)
        tracker->drift = (struct drift){0};
    else
        drift_follow(&tracker->drift, &tracker->paths.grid, tracker->paths.width, tracker->last,
                     steps);
}

enum tracking tracker_follow(struct tracker *tracker, const struct cfloat *frame, double level,
                             double time, struct phase_lock_hints hints)
{
    const bool has_new_pace = pace_note(&tracker->pace, time);
    const double steps = pace_steps_to(&tracker->pace, time);
    struct phase_lock *lock = &tracker->lock;

    if (tracker->age == 0 || has_new_pace || steps > MOST_COASTING)
        return start(tracker, frame, level, time);
    if (steps < 0.5)
        return TRACKING_STEADY; /* this step already has a frame */

    const struct offset undrifted = lock->offset;
    lock->offset = offset_shifted(undrifted, tracker->drift.rate * steps,
                                  tracker->paths.grid.subcarrier_count);

    const struct fit to_forecast = fit_to_forecast(tracker, frame, time);
    const struct fit to_last = fit_to(tracker, frame, tracker->last);
    if (is_surprise(tracker, to_forecast, to_last)) {
        lock->offset = undrifted;
        return ++tracker->surprise_count < SURPRISE_RUN ? TRACKING_SURPRISED
                                                        : start(tracker, frame, level, time);
    }
    tracker->surprise_count = 0;
    note_fits(tracker, to_forecast, to_last);
    if (tracker->forecast_residue > DECLINE_RATIO * tracker->least_forecast_residue + DECLINE_SHARE)
        return start(tracker, frame, level, time);

    phase_lock_follow(lock, choose_fit(to_forecast, to_last), to_last, level, hints);
    fitter_turn_back(&tracker->fitter, lock->offset, lock->gain * level, frame, tracker->last);
    follow_drift(tracker, steps);
    learn(tracker, time);
    return TRACKING_STEADY;
}
