/* The shortest round trip ages, and so gives way before the two clocks have drifted far apart. */
#include "link/downlink.h"

#define AGEING    2000 /* it grows by one part in this of its age */
#define SMOOTHING 8    /* as the round trip's */

int64_t downlink_note(struct downlink *downlink, struct ack_timing ack)
{
    const struct ack_timing *shortest = &downlink->shortest;

    if (shortest->round_trip == 0 ||
        ack.round_trip < shortest->round_trip + (ack.heard_at - shortest->heard_at) / AGEING)
        downlink->shortest = ack;

    const uint32_t elapsed_us = (uint32_t)((ack.heard_at - shortest->heard_at) / MICROSECOND);
    const int64_t excess = (int32_t)(elapsed_us - (ack.sent_us - shortest->sent_us)) * MICROSECOND;
    const int64_t bounded = earlier(later(excess, 0), ack.round_trip - 1);

    downlink->excess += (bounded - downlink->excess) / SMOOTHING;
    return bounded;
}

int64_t downlink_leave_out(const struct downlink *downlink, int64_t round_trip, double capacity)
{
    const struct ack_timing *shortest = &downlink->shortest;
    const int64_t sending = capacity > 0 ? (int64_t)((double)shortest->size / capacity) : 0;

    if (shortest->round_trip == 0)
        return round_trip / 2;
    return later(round_trip - downlink->excess - later(shortest->round_trip - sending, 0) / 2, 0);
}
