/* Tracks a channel from estimates that may come at uneven times, with errors of phase, timing and
 * gain. */
#ifndef NTCQ_CHANNEL_TRACKER_H
#define NTCQ_CHANNEL_TRACKER_H

#include "channel/drift.h"
#include "channel/pace.h"
#include "channel/paths.h"
#include "channel/phase_lock.h"

struct tracker {
    size_t size; /* of a frame */
    struct pace pace;
    struct fitter fitter;
    struct phase_lock lock;
    struct drift drift;
    struct paths paths;
    struct cfloat *last; /* the last frame that was learned, as it was corrected */
    struct cfloat *forecast;
    double forecast_steps; /* that it is for, or NaN */

    unsigned age;            /* frames learned, up to a limit */
    unsigned surprise_count; /* in a row */

    /* Running means of fit_residue(), against the forecast and against the last frame. */
    float forecast_residue, last_residue;
    float least_forecast_residue; /* its recent minimum */
    float drop_rate;              /* of frames that a source was taken to have dropped */
};

enum tracking {
    TRACKING_STEADY,
    TRACKING_SURPRISED, /* by a frame that is left out, as it may be a glitch */
    TRACKING_ANEW,      /* learning has restarted, as after a change of scene or a long gap */
};

/* The tracker points into itself, so it must not be moved afterward. */
void tracker_init(struct tracker *tracker, const struct matrix_shape *shape,
                  struct subarrays subarrays, struct pool *pool);
void tracker_reset(struct tracker *tracker);
void tracker_copy(struct tracker *to, const struct tracker *from); /* of the same shape */

/* Takes a frame that was divided by `level` to give its entries a mean power of 1. */
enum tracking tracker_follow(struct tracker *tracker, const struct cfloat *frame, double level,
                             double time, struct phase_lock_hints hints);

/* What a frame of this time should be like, or NULL if it would not be compared with anything. */
const struct cfloat *tracker_expect(struct tracker *tracker, double time);

/* The channel at this time, but for a gain, a phase and a delay. It lasts until the next call. */
const struct cfloat *tracker_forecast(struct tracker *tracker, double time);

/* Whether the forecast predicts a frame clearly better than the last frame does. */
bool tracker_has_skill(const struct tracker *tracker);

/* Whether frames may be too far apart to tell what lies between them. */
bool tracker_may_alias(const struct tracker *tracker);

/* Whether the channel changes little from frame to frame, apart from its noise. */
bool tracker_is_slow(const struct tracker *tracker);

#endif
