/* Draws the fate of each datagram. */
#include "sim/impairment.h"

#include <math.h>

const char *impairment_check(const struct impairment *impairment)
{
    /* At least one datagram gets through between two bursts. */
    if (impairment->burst_loss > impairment->burst_length / (impairment->burst_length + 1))
        return "bursts of length N can lose at most N / (N + 1) of the datagrams; "
               "lower --burst-loss, or raise --burst-length";
    return NULL;
}

static bool happens(struct route *route, double chance)
{
    return random_uniform(&route->random) < chance;
}

static bool is_in_outage(const struct outages *outages, int64_t now)
{
    for (size_t i = 0; i < outages->count; i++)
        if (now >= outages->spans[i].start &&
            now - outages->spans[i].start < outages->spans[i].length)
            return true;
    return false;
}

static bool is_lost(struct route *route)
{
    const struct impairment *impairment = route->impairment;

    if (impairment->burst_loss > 0) {
        double leave = 1 / impairment->burst_length;
        double enter = leave * impairment->burst_loss / (1 - impairment->burst_loss);

        route->is_in_burst = route->is_in_burst ? !happens(route, leave) : happens(route, enter);
    }
    return happens(route, impairment->loss) || route->is_in_burst;
}

/* When the datagram has passed the rate limit, or NEVER if the queue is full. */
static int64_t pass_rate_limit(struct route *route, size_t size, int64_t now)
{
    if (route->impairment->rate == 0)
        return now;
    if (route->busy_until > now + MAX_QUEUE_WAIT)
        return NEVER;
    route->busy_until = later(route->busy_until, now) +
                        llround(8.0 * (double)size * SECOND / route->impairment->rate);
    return route->busy_until;
}

static struct arrival travel(struct route *route, size_t size, int64_t departure)
{
    const struct impairment *impairment = route->impairment;
    double jitter = (double)impairment->jitter * (2 * random_uniform(&route->random) - 1);
    struct arrival arrival = {.time = departure + later(impairment->delay + llround(jitter), 0)};

    if (happens(route, impairment->reorder)) {
        arrival.time += impairment->reorder_delay;
        route->counts->reordered++;
    }
    if (happens(route, impairment->corrupt) && size > 0) {
        arrival.is_corrupt = true;
        arrival.flipped_bit = random_below(&route->random, 8 * size);
        route->counts->corrupted++;
    }
    return arrival;
}

size_t route_carry(struct route *route, size_t size, int64_t now, struct arrival arrivals[2])
{
    struct impairment_counts *counts = route->counts;

    counts->offered++;
    counts->bytes += size;
    if (is_in_outage(&route->impairment->outages, now)) {
        counts->cut++;
        return 0;
    }

    /* A datagram takes its time on the air whether or not it then arrives. */
    int64_t departure = pass_rate_limit(route, size, now);
    if (departure == NEVER) {
        counts->overflowed++;
        return 0;
    }
    if (is_lost(route)) {
        counts->lost++;
        return 0;
    }

    arrivals[0] = travel(route, size, departure);
    if (!happens(route, route->impairment->duplicate))
        return 1;
    counts->duplicated++;
    arrivals[1] = travel(route, size, departure);
    return 2;
}
