/* Takes out the phase, timing error and gain that a radio gives each frame. None of them matters to
 * a beam, but to a filter in time they make every frame look new.
 *
 * A fit has errors of its own, so it is used only where the frames are seen to jitter or jump. */
#ifndef NTCQ_CHANNEL_PHASE_LOCK_H
#define NTCQ_CHANNEL_PHASE_LOCK_H

#include "channel/fit.h"

/* Gains that followed their forecast in full would feed on themselves, and lose the fading. */
#define GAIN_TRUST 0.8F

struct phase_lock {
    struct offset offset; /* in use */
    double gain;
    bool has_timing_jitter; /* so that each frame takes the slope of its own fit */
    unsigned fit_count;     /* up to a limit */

    /* Running means of the share of a frame that the one before it explains, and of the part of
     * that share which a constant phase step does not explain. */
    float shared, scattered;
    struct phasor phase_step;

    /* Running means of worth() for the offset, its slope alone and the gain, and then the last
     * frame's errors. */
    float offset_jitter, slope_jitter, gain_jitter;
    struct phasor phase_error;
    double gain_error;
    float mean_octaves; /* of the frames' levels */

    float squareness; /* for round_to_quarters() */
};

/* A frame's `level` is what it was divided by to give its entries a mean power of 1. */
static inline struct phase_lock phase_lock_begin(double level)
{
    return (struct phase_lock){{{1, 0}, 0}, 1 / level};
}

/* What is known to jitter. */
struct phase_lock_hints {
    bool phase, gain;
};

/* Sets the offset and the gain for a frame, from its fits to the best reference and to the last. */
void phase_lock_follow(struct phase_lock *lock, struct fit fit, struct fit to_last, double level,
                       struct phase_lock_hints hints);

#endif
