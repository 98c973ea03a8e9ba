/* Sets the allowance just under the fair share when reports are shed, and raises it while none are.
 * It is taken from the share that is measured, and not lowered blindly. Otherwise UEs that ignore
 * it would go on causing reports to be shed, and drive the others to nothing. */
#include "link/rate_limiter.h"

/* A UE learns of a change only after a report, and follows it with the next. So an epoch lasts for
 * some of its periods. */
#define EPOCH_PERIODS  2
#define SHORTEST_EPOCH (200 * MILLISECOND)

#define HEADROOM 0.85 /* of the fair share */
#define GROWTH   0.02 /* in the first calm epoch; twice that in the second, and so on */
#define UNUSED   3    /* an allowance of so many times what anyone takes holds nobody back */

/* One greedy user takes whatever the others leave, so the top share may be far over a fair one. */
static double after_shedding(double allowance, double top_share, double mean_share)
{
    const double most = fmax(allowance * (1 + GROWTH), HEADROOM * mean_share);

    return fmax(fmin(HEADROOM * top_share, allowance > 0 ? most : INFINITY), allowance / 2);
}

/* `clock_rate` is that of the fair queue's clock, and `load` the share that all got together. */
static void adjust(struct rate_limiter *limiter, double clock_rate, double load)
{
    const bool has_shed = limiter->epoch.has_shed;
    const double mean_share = load / fmax((double)limiter->epoch.user_count, 1);

    /* The clock moves in steps of a report, and not at all while users spend their credit. */
    const double top_share = fmax(clock_rate, mean_share);

    limiter->calm_count = has_shed ? 0 : limiter->calm_count + 1;
    if (!has_shed && limiter->allowance > UNUSED * top_share) {
        limiter->allowance = 0;
    } else if (!has_shed) {
        const bool has_slack = 2 * load < limiter->full_load;

        limiter->allowance *= has_slack ? 2 : 1 + GROWTH * limiter->calm_count;
    } else if (limiter->had_shed || limiter->allowance > 0) { /* once may be the host's stall */
        limiter->allowance = after_shedding(limiter->allowance, top_share, mean_share);
        limiter->full_load = load;
    }
    limiter->had_shed = has_shed;
}

int64_t rate_limiter_tick(struct rate_limiter *limiter, int64_t clock, int64_t cost, int64_t now)
{
    const struct epoch *epoch = &limiter->epoch;

    if (now >= limiter->due) {
        const double length = (double)later(now - limiter->began, 1);

        adjust(limiter, (double)(clock - limiter->clock) / length, (double)epoch->work / length);
        limiter->epoch = (struct epoch){0};
        limiter->clock = clock;
        limiter->began = now;
        limiter->due =
            now + later(SHORTEST_EPOCH, EPOCH_PERIODS * rate_limiter_period(limiter, cost));
    }
    return limiter->allowance > 0 || limiter->had_shed || epoch->has_shed ? limiter->due : NEVER;
}

int64_t rate_limiter_period(const struct rate_limiter *limiter, int64_t cost)
{
    if (limiter->allowance == 0)
        return 0;
    return (int64_t)fmin((double)cost / limiter->allowance, LINK_MAX_PERIOD);
}
