/* Sets the allowance just under the fair share when reports are shed, and raises it while none are.
 * It is taken from the share that is measured, and not lowered blindly. Otherwise UEs that ignore
 * it would go on causing reports to be shed, and drive the others to nothing. */
#include "link/governor.h"

#define EPOCH    (200 * MILLISECOND)
#define HEADROOM 0.85 /* of the fair share */
#define GROWTH   0.02 /* in the first calm epoch; twice that in the second, and so on */
#define UNUSED   3    /* an allowance of so many times what anyone takes holds nobody back */

/* The clock moves in steps of a report, so it is timed over a few of them. */
#define METERED_REPORTS 3
#define LONGEST_METERED (2 * SECOND)

static void meter(struct governor *governor, int64_t clock, int64_t cost, int64_t now)
{
    const int64_t progress = clock - governor->metered_clock;
    const int64_t elapsed = now - governor->metered_since;

    if (elapsed < EPOCH || (progress < METERED_REPORTS * cost && elapsed < LONGEST_METERED))
        return;
    governor->fair_share = (double)progress / (double)elapsed;
    governor->metered_since = now;
    governor->metered_clock = clock;
}

/* One epoch with shed reports may be a stall of the host's, and sets no limit. */
static void adjust(struct governor *governor, int64_t cost)
{
    const double least = (double)later(cost, 1) / LINK_MAX_PERIOD;

    governor->calm_epochs = governor->has_shed ? 0 : governor->calm_epochs + 1;
    if (!governor->has_shed) {
        governor->allowance *= 1 + GROWTH * governor->calm_epochs;
        if (governor->allowance > UNUSED * governor->fair_share)
            governor->allowance = 0;
    } else if (governor->allowance > 0 || governor->had_shed) {
        governor->allowance = fmax(HEADROOM * governor->fair_share, least);
    }
    governor->had_shed = governor->has_shed;
    governor->has_shed = false;
}

int64_t governor_tick(struct governor *governor, int64_t clock, int64_t cost, int64_t now)
{
    if (now >= governor->epoch_due) {
        meter(governor, clock, cost, now);
        adjust(governor, cost);
        governor->epoch_due = now + EPOCH;
    }
    return governor->allowance > 0 || governor->has_shed || governor->had_shed ? governor->epoch_due
                                                                               : NEVER;
}

int64_t governor_period(const struct governor *governor, int64_t cost)
{
    if (governor->allowance == 0)
        return 0;
    return (int64_t)fmin((double)cost / governor->allowance, LINK_MAX_PERIOD);
}
