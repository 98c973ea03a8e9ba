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

static bool happens(struct random *luck, double chance)
{
    return random_uniform(luck) < chance;
}

static bool is_in_outage(const struct outages *outages, int64_t now)
{
    for (size_t i = 0; i < outages->count; i++)
        if (now >= outages->spans[i].start &&
            now - outages->spans[i].start < outages->spans[i].length)
            return true;
    return false;
}

static const struct impairment *in_force(const struct impairment *first, int64_t time)
{
    size_t low = 0;

    for (size_t high = first->script ? first->script->count : 0; low < high;) {
        const size_t middle = low + (high - low) / 2;

        if (first->script->steps[middle].from <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 ? &first->script->steps[low - 1].impairment : first;
}

static bool draw_loss(struct route *route, struct random *luck, const struct impairment *impairment)
{
    route->is_in_burst &= impairment->burst_loss > 0;
    if (impairment->burst_loss > 0) {
        double leave = 1 / impairment->burst_length;
        double enter = leave * impairment->burst_loss / (1 - impairment->burst_loss);

        route->is_in_burst = route->is_in_burst ? !happens(luck, leave) : happens(luck, enter);
    }
    return happens(luck, impairment->loss) || route->is_in_burst;
}

/* When the datagram has passed the rate limit and then the grants, or NEVER if a queue is full. */
static int64_t depart(struct route *route, double rate, size_t size, int64_t now)
{
    const struct grants *grants = route->impairment->grants;

    if (rate > 0 && route->busy_until > now + MAX_QUEUE_WAIT)
        return NEVER;
    if (rate > 0)
        now = route->busy_until =
            later(route->busy_until, now) + llround(8.0 * (double)size * SECOND / rate);
    return grants ? grants_take(grants, &route->grant_use, size, now, MAX_QUEUE_WAIT) : now;
}

static struct arrival travel(struct route *route, struct random *luck,
                             const struct impairment *impairment, size_t size, int64_t departure)
{
    double jitter = (double)impairment->jitter * (2 * random_uniform(luck) - 1);
    struct arrival arrival = {.time = departure + later(impairment->delay + llround(jitter), 0)};

    if (happens(luck, impairment->reorder)) {
        arrival.time += impairment->reorder_delay;
        route->counts->reordered++;
    }
    if (happens(luck, impairment->corrupt) && size > 0) {
        arrival.is_corrupt = true;
        arrival.flipped_bit = random_below(luck, 8 * size);
        route->counts->corrupted++;
    }
    return arrival;
}

size_t route_carry(struct route *route, size_t size, int64_t now, struct arrival arrivals[2])
{
    struct impairment_counts *counts = route->counts;
    const int64_t time = now - route->impairment->began;
    const struct impairment *impairment = in_force(route->impairment, time);

    /* Each datagram has random numbers of its own, so what befalls one cannot move a later one's.
     */
    struct random luck = random_seeded(random_bits(&route->random), 0);
    const bool is_lost = draw_loss(route, &luck, impairment);

    counts->offered++;
    counts->bytes += size;
    if (is_in_outage(&route->impairment->outages, time)) {
        counts->cut++;
        return 0;
    }

    /* A datagram takes its time on the air whether or not it then arrives. */
    int64_t departure = depart(route, impairment->rate, size, now);
    if (departure == NEVER) {
        counts->overflowed++;
        return 0;
    }
    if (is_lost) {
        counts->lost++;
        return 0;
    }

    arrivals[0] = travel(route, &luck, impairment, size, departure);
    if (!happens(&luck, impairment->duplicate))
        return 1;
    counts->duplicated++;
    arrivals[1] = travel(route, &luck, impairment, size, departure);
    return 2;
}
