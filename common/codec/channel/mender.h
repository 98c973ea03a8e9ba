/* Tracks a channel whose receive chains may be faulty.
 *
 * A fast user on a sound radio can look like a fault for some frames, and to mend that would spoil
 * its forecast for good. So where a fault is suspected, a second tracker follows the mended frames,
 * and the one that foresees them better is used. */
#ifndef NTCQ_CHANNEL_MENDER_H
#define NTCQ_CHANNEL_MENDER_H

#include "channel/chains.h"
#include "channel/tracker.h"

struct mender {
    const struct matrix_shape *shape;
    struct tracker plain, mending;
    struct cfloat *mended; /* the frame in hand; NULL if there are too few or too many chains */

    struct chains chains;
    unsigned trial_count; /* frames that both have foreseen, up to a limit */
    float lead;           /* of the mending one, as a running mean */
};

/* The shape must outlast it, and it must not be moved. */
void mender_init(struct mender *mender, const struct matrix_shape *shape,
                 struct subarrays subarrays, struct pool *pool);
void mender_reset(struct mender *mender);
void mender_copy(struct mender *to, const struct mender *from); /* of the same shape */

/* As tracker_follow(), for the tracker that is in use afterward. */
enum tracking mender_follow(struct mender *mender, const struct cfloat *frame, double level,
                            double time);

static inline struct tracker *mender_tracker(struct mender *mender)
{
    return mender->lead > 0 ? &mender->mending : &mender->plain;
}

#endif
