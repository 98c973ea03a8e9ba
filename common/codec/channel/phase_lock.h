/* Takes out the phase, timing error and gain that a radio gives each frame. None of them matters to
 * a beam, but to a filter in time they make every frame look new.
 *
 * A fit has errors of its own, so it is used only where the frames are seen to jitter or jump. */
#ifndef NTCQ_CHANNEL_PHASE_LOCK_H
#define NTCQ_CHANNEL_PHASE_LOCK_H

#include "channel/fit.h"

struct phase_lock {
    struct offset offset; /* in use */
    double gain;
    unsigned fit_count; /* up to a limit */

    /* Running means of the share of a frame that the one before it explains, and of the part of
     * that share which a constant phase step does not explain. */
    float shared, scattered;
    struct phasor phase_step;

    /* Running means of worth() for the offset and the gain, and then the last frame's errors. */
    float offset_jitter, gain_jitter;
    struct phasor phase_error;
    double gain_error;
};

/* A frame's `level` is what it was divided by to give its entries a mean power of 1. */
static inline struct phase_lock phase_lock_begin(double level)
{
    return (struct phase_lock){{{1, 0}, 0}, 1 / level};
}

/* Takes a frame's fits to the best reference and to the last frame, and corrects it. */
void phase_lock_correct(struct phase_lock *lock, const struct fitter *fitter, struct fit fit,
                        struct fit to_last, double level, struct cfloat *frame);

#endif
