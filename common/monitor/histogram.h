/* Counts durations in buckets from 1 us to 5 s. */
#ifndef MONITOR_HISTOGRAM_H
#define MONITOR_HISTOGRAM_H

#include <stddef.h>

#include "base/nanoseconds.h"

#define HISTOGRAM_BOUNDS 21

struct histogram {
    uint64_t counts[HISTOGRAM_BOUNDS + 1]; /* above the bound before, and up to its own */
    double seconds;                        /* the sum */
};

/* 1, 2, 5, 10, 20 and so on. */
static inline int64_t histogram_bound(size_t index)
{
    static const int64_t steps[] = {1, 2, 5};
    static const int64_t decades[] = {1, 10, 100, 1000, 10000, 100000, 1000000};

    return steps[index % 3] * decades[index / 3] * MICROSECOND;
}

/* A negative duration counts as 0. */
static inline void histogram_add(struct histogram *histogram, int64_t duration)
{
    size_t index = 0;

    while (index < HISTOGRAM_BOUNDS && duration > histogram_bound(index))
        index++;
    histogram->counts[index]++;
    histogram->seconds += in_seconds(later(duration, 0));
}

#endif
