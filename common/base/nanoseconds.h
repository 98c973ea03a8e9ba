/* Every time and duration in the project is an int64_t of nanoseconds. */
#ifndef BASE_NANOSECONDS_H
#define BASE_NANOSECONDS_H

#include <stdint.h>

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND      INT64_C(1000000000)
#define NEVER       INT64_MAX

/* The link tells times in whole microseconds, so half a round trip may be this much off. */
#define TIMING_ERROR (MICROSECOND / 2)

static inline int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* For times from outside, which may be any numbers. It wraps around, and is never INT64_MIN. */
static inline int64_t time_between(int64_t from, int64_t to)
{
    return later((int64_t)((uint64_t)to - (uint64_t)from), -NEVER);
}

static inline double in_seconds(int64_t duration)
{
    return (double)duration / SECOND;
}

#endif
