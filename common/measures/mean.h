/* Means that are gathered piece by piece. */
#ifndef MEASURES_MEAN_H
#define MEASURES_MEAN_H

#include <stddef.h>

struct mean {
    double sum, count;
};

static inline void mean_add(struct mean *mean, struct mean more)
{
    mean->sum += more.sum;
    mean->count += more.count;
}

/* NaN if there is nothing in it. */
static inline double mean_of(struct mean mean)
{
    return mean.sum / mean.count;
}

/* Independent values, for the confidence in their mean. It begins as zeros. */
struct values {
    double count, mean, squares; /* the last about the mean */
};

/* NaN is left out. */
void values_add(struct values *values, double value);

/* Half the width of the 95% interval of the mean, by Student's t. NaN for under two values. */
double values_margin(struct values values);

#endif
