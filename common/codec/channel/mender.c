/* Compares the two by a likeness that no phase, gain or order of the chains changes. */
#include "channel/mender.h"

#define MEMORY 32 /* frames, of the lead. A trial takes at least as many. */

/* Mending must remove this share of the residue, over the root of a frame's size. The fewer its
 * entries, the more a fit gains by chance. */
#define LEAST_GAIN 0.8F

/* Younger filters would long remember the frames from before the fault was seen. */
#define LEAST_KEPT_AGE 16

void mender_init(struct mender *mender, const struct matrix_shape *shape,
                 struct subarrays subarrays, struct pool *pool)
{
    mender->shape = shape;
    tracker_init(&mender->plain, shape, subarrays, pool);
    if (shape->rx_count < 2 || shape->rx_count > MOST_CHAINS)
        return;
    tracker_init(&mender->mending, shape, subarrays, pool);
    mender->mended = pool_take(pool, matrix_size(shape), sizeof *mender->mended);
}

static void end_trial(struct mender *mender)
{
    chains_reset(&mender->chains);
    mender->trial_count = 0;
    mender->lead = 0;
}

void mender_reset(struct mender *mender)
{
    tracker_reset(&mender->plain);
    end_trial(mender);
}

void mender_copy(struct mender *to, const struct mender *from)
{
    tracker_copy(&to->plain, &from->plain);
    if (from->chains.has_fault)
        tracker_copy(&to->mending, &from->mending);
    to->chains = from->chains;
    to->trial_count = from->trial_count;
    to->lead = from->lead;
}

static void look_for_fault(struct mender *mender, const struct cfloat *frame, double time)
{
    const struct cfloat *expected = tracker_expect(&mender->plain, time);

    if (expected)
        chains_follow(&mender->chains, mender->shape, frame, expected);
    if (!mender->chains.has_fault)
        return;
    tracker_copy(&mender->mending, &mender->plain);
    if (mender->mending.age < LEAST_KEPT_AGE)
        mender->mending.age = 0;
}

static void compare(struct mender *mender, const struct cfloat *frame, double time)
{
    const struct cfloat *plain = tracker_expect(&mender->plain, time);
    const struct cfloat *mending = tracker_expect(&mender->mending, time);
    struct chain_correction fit = mender->chains.in_use;
    struct chain_matches matches;

    if (!plain || !mending)
        return;
    chain_matches_find(&matches, mender->shape, frame, plain);
    chain_fit_order(&matches, &fit);

    const float plain_residue = 1 - chain_likeness(&matches, &fit);
    const float mending_residue = 1 - chains_follow(&mender->chains, mender->shape, frame, mending);
    const float margin = LEAST_GAIN / sqrtf((float)matrix_size(mender->shape));
    const float lead = (1 - margin) * plain_residue - mending_residue;
    mender->trial_count += mender->trial_count < MEMORY;
    mender->lead = snapped(mender->lead + (lead - mender->lead) / (float)mender->trial_count);
    if (mender->trial_count == MEMORY && mender->lead <= 0)
        end_trial(mender);
}

enum tracking mender_follow(struct mender *mender, const struct cfloat *frame, double level,
                            double time)
{
    const struct chains *chains = &mender->chains;

    if (chains->has_fault)
        compare(mender, frame, time);
    else if (mender->mended)
        look_for_fault(mender, frame, time);

    const enum tracking plain =
        tracker_follow(&mender->plain, frame, level, time, (struct phase_lock_hints){0});
    if (!chains->has_fault)
        return plain;

    level *= chains_correct(chains, mender->shape, frame, mender->mended);
    const enum tracking mending = tracker_follow(
        &mender->mending, mender->mended, level, time,
        (struct phase_lock_hints){chains->was_fitted[FAULT_PHASE], chains->was_fitted[FAULT_GAIN]});
    return mender->lead > 0 ? mending : plain;
}
