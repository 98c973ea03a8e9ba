/* Finds a steady drift of a radio's timing. It is too slow for a fit to one frame, but it carries
 * the paths from tap to tap, so that their filters never settle. */
#ifndef NTCQ_CHANNEL_DRIFT_H
#define NTCQ_CHANNEL_DRIFT_H

#include "channel/taps.h"

/* It begins as zeros. A shift is in turns across the band, and so in samples. */
struct drift {
    double rate;        /* of the shift that is to be taken out, for each step */
    struct phasor last; /* the direction of the last frame's correlation across the band */
    unsigned count;     /* of frames, up to a limit */

    /* Running means, variances and covariance, of time and shift from those of the last frame. */
    double time, shift;
    double time_spread, shift_spread, joint_spread;
};

/* Takes a frame that has been corrected at that rate, so many steps after the last. */
void drift_follow(struct drift *drift, const struct tap_grid *grid, size_t width,
                  const struct cfloat *frame, double steps);

#endif
