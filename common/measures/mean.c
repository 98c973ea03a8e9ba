/* The confidence in a mean. */
#include "measures/mean.h"

#include <math.h>

#define NORMAL_QUANTILE 1.959964 /* at 97.5% */

/* Welford's recurrence. */
void values_add(struct values *values, double value)
{
    const double step = value - values->mean;

    if (isnan(value))
        return;
    values->count++;
    values->mean += step / values->count;
    values->squares += step * (value - values->mean);
}

/* Beyond the table, Fisher's series in 1 / freedom is within 0.1%. */
static double t_quantile(double freedom)
{
    static const double first[] = {12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646};
    const double z = NORMAL_QUANTILE;

    if (freedom <= 7)
        return first[(size_t)freedom - 1];
    return z + (pow(z, 3) + z) / (4 * freedom) +
           (5 * pow(z, 5) + 16 * pow(z, 3) + 3 * z) / (96 * freedom * freedom) +
           (3 * pow(z, 7) + 19 * pow(z, 5) + 17 * pow(z, 3) - 15 * z) / (384 * pow(freedom, 3));
}

double values_margin(struct values values)
{
    const double freedom = values.count - 1;

    return freedom < 1 ? NAN : t_quantile(freedom) * sqrt(values.squares / freedom / values.count);
}
