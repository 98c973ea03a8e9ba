/* Sets each frame against its forecast, and from that decides how it is learned. */
#include "channel/tracker.h"

#define MOST_COASTING 32 /* steps, after which the channel is learned anew */
#define MEMORY        32 /* frames, of the running means */

/* Forecasts are trusted from this age on, while they miss no more than this share. */
#define TRUSTED_AGE   8
#define TRUSTED_SHARE 0.45F

#define SKILL_RATIO 0.9F /* by which one residue is clearly less than another */

/* A frame is a surprise if it has under this share of the coherence that its forecast claims. */
#define SURPRISE_SHARE 0.45
#define LEAST_CLAIM    0.5
#define SURPRISE_RUN   3 /* which shows a new scene */

/* A forecast serves as the reference if it has these shares of the last frame's. */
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
    tracker->pace = (struct pace){.step = 1, .last = -INFINITY};
    tracker->age = 0;
}

static enum tracking start(struct tracker *tracker, const struct cfloat *frame, double level,
                           double time)
{
    tracker->pace.reached = time;
    tracker->lock = lock_begin(level);
    tracker->age = 1;
    tracker->surprise_count = 0;
    tracker->unforeseen = tracker->changed = 1;
    memcpy(tracker->last, frame, tracker->size * sizeof *frame);
    paths_reset(&tracker->paths);
    paths_learn(&tracker->paths, frame);
    return TRACKING_ANEW;
}

const struct cfloat *tracker_forecast(struct tracker *tracker, double time)
{
    paths_forecast(&tracker->paths, pace_steps_to(&tracker->pace, time), tracker->forecast);
    return tracker->forecast;
}

static bool is_trusted(const struct tracker *tracker)
{
    return tracker->age >= TRUSTED_AGE && tracker->unforeseen < TRUSTED_SHARE;
}

/* The means of small frames are rough, and must differ by more. */
bool tracker_has_skill(const struct tracker *tracker)
{
    const float chance = 2 / sqrtf((float)(tracker->size * tracker->age));

    return tracker->age >= TRUSTED_AGE &&
           tracker->unforeseen < (SKILL_RATIO - chance) * tracker->changed;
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

    if (!is_trusted(tracker) || SKILL_RATIO * SKILL_RATIO * fit_residue(fit) < tracker->unforeseen)
        return fit;

    const struct fit later = fit_to(tracker, frame, tracker_forecast(tracker, time + pace->step));
    if (fit_residue(later) >= SKILL_RATIO * fit_residue(fit))
        return fit;
    pace->reached -= pace->step;
    return later;
}

/* A forecast is as strong as the part of the frame that it claims to know. */
static bool is_surprise(const struct tracker *tracker, struct fit to_forecast, struct fit to_last)
{
    const double claim = fmin(to_forecast.reference_level / to_last.reference_level, 1);

    return is_trusted(tracker) && claim > LEAST_CLAIM &&
           fmaxf(to_forecast.coherence, to_last.coherence) < SURPRISE_SHARE * claim;
}

/* Filters that have seen only jitter foresee nothing, and then the last frame leads. */
static struct fit choose_fit(struct fit to_forecast, struct fit to_last)
{
    return to_forecast.coherence > LEAST_COHERENCE * to_last.coherence &&
                   to_forecast.reference_level > LEAST_LEVEL * to_last.reference_level
               ? to_forecast
               : to_last;
}

/* Learns `last`. If it came between two steps, it is moved to one as its forecast moves. */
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
}

enum tracking tracker_follow(struct tracker *tracker, const struct cfloat *frame, double level,
                             double time)
{
    const bool has_new_pace = pace_note(&tracker->pace, time);
    const double steps = pace_steps_to(&tracker->pace, time);

    if (tracker->age == 0 || has_new_pace || steps > MOST_COASTING)
        return start(tracker, frame, level, time);
    if (steps < 0.5)
        return TRACKING_STEADY; /* its step has been taken */

    const struct fit to_forecast = fit_to_forecast(tracker, frame, time);
    const struct fit to_last = fit_to(tracker, frame, tracker->last);
    if (is_surprise(tracker, to_forecast, to_last))
        return ++tracker->surprise_count < SURPRISE_RUN ? TRACKING_SURPRISED
                                                        : start(tracker, frame, level, time);
    tracker->surprise_count = 0;
    tracker->unforeseen += (fit_residue(to_forecast) - tracker->unforeseen) / (float)tracker->age;
    tracker->changed += (fit_residue(to_last) - tracker->changed) / (float)tracker->age;
    tracker->age += tracker->age < MEMORY;

    memcpy(tracker->last, frame, tracker->size * sizeof *frame);
    lock_correct(&tracker->lock, &tracker->fitter, choose_fit(to_forecast, to_last), to_last, level,
                 tracker->last);
    learn(tracker, time);
    return TRACKING_STEADY;
}
