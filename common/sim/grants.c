/* Counts the grants through all their repeats. Datagrams that wait together share one. */
#include "sim/grants.h"

#include <math.h>

#define GOLDEN_RATIO 0.6180339887498949

static int64_t period_of(const struct grants *grants)
{
    return grants->milliseconds[grants->count - 1] * MILLISECOND;
}

static int64_t time_of(const struct grants *grants, uint64_t number)
{
    return (int64_t)(number / grants->count) * period_of(grants) +
           grants->milliseconds[number % grants->count] * MILLISECOND;
}

/* At the end of a period, that period's last grants are still to come. */
static uint64_t first_from(const struct grants *grants, int64_t time)
{
    uint64_t low = (uint64_t)(later(time - 1, 0) / period_of(grants)) * grants->count;

    for (uint64_t high = low + grants->count - 1; low < high;) {
        const uint64_t middle = low + (high - low) / 2;

        if (time_of(grants, middle) < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static uint64_t backlog_limit(const struct grants *grants, int64_t patience)
{
    return GRANT_BYTES * (1 + grants->count * (uint64_t)patience / (uint64_t)period_of(grants));
}

struct grant_use grants_begin(const struct grants *grants, size_t user, int64_t now)
{
    const double share = fmod((double)user * GOLDEN_RATIO, 1);

    return (struct grant_use){
        (int64_t)(share * grants->milliseconds[grants->count - 1]) * MILLISECOND - now};
}

int64_t grants_take(const struct grants *grants, struct grant_use *use, size_t size, int64_t now,
                    int64_t patience)
{
    const uint64_t next = first_from(grants, now + use->offset);
    const uint64_t start = use->spent > next * GRANT_BYTES ? use->spent : next * GRANT_BYTES;

    if (start - next * GRANT_BYTES > backlog_limit(grants, patience))
        return NEVER;
    use->spent = start + size + (size == 0);
    return time_of(grants, (use->spent - 1) / GRANT_BYTES) - use->offset;
}
