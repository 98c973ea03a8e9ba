/* Measures how long after their estimate a user's beams are used, so that its UE can aim there. */
#ifndef TIMELINE_USAGE_H
#define TIMELINE_USAGE_H

#include <stdbool.h>

#include "base/nanoseconds.h"

/* It begins as zeros. */
struct usage {
    double sum; /* of the ages at which the report in force has been used */
    uint64_t count;
    bool has_mean;
    int64_t mean; /* of the last report that was used and has been replaced */
};

static inline void usage_note(struct usage *usage, int64_t age)
{
    usage->sum += (double)age;
    usage->count++;
}

static inline void usage_replace_report(struct usage *usage)
{
    if (usage->count > 0)
        *usage = (struct usage){.has_mean = true, (int64_t)(usage->sum / (double)usage->count)};
}

/* NEVER while it is not known. */
static inline int64_t usage_mean_age(const struct usage *usage)
{
    return usage->has_mean ? usage->mean : NEVER;
}

#endif
