/* What the benchmarks share. */
#ifndef TESTS_BENCH_H
#define TESTS_BENCH_H

#include <stdlib.h>
#include <time.h>

#include "ntcq.h"

static const char *const kernel_names[] = {
    [NTCQ_KERNEL_SCALAR] = "scalar",
    [NTCQ_KERNEL_AVX2] = "avx2",
    [NTCQ_KERNEL_AVX512] = "avx512",
    [NTCQ_KERNEL_NEON] = "neon",
};

static inline double seconds_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Sorts the values. */
static inline double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

#endif
