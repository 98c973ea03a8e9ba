/* The middle of some values. */
#ifndef BASE_MEDIAN_H
#define BASE_MEDIAN_H

#include <math.h>
#include <stdlib.h>

static inline int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* It sorts them. It is NaN if there are none. */
static inline double median_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
    return count ? values[count / 2] : NAN;
}

#endif
