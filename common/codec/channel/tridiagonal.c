/* Newton's method on the characteristic polynomial. From above, it finds the greatest root. */
#include "channel/tridiagonal.h"

#include <math.h>

#define MOST_STEPS 60
#define LEAST_STEP 1e-6 /* of the value; the next would be far smaller */

/* No eigenvalue is over that of the old matrix's greatest and the new row alone. */
void tridiagonal_add_row(struct tridiagonal *matrix, double diagonal, double beside)
{
    const size_t row = matrix->order++;
    const double before = row > 0 ? matrix->beside[row - 1] : 0;
    const double half_gap = row > 0 ? (matrix->value - diagonal) / 2 : 0;

    matrix->diagonal[row] = diagonal;
    matrix->beside[row] = beside;
    matrix->value = diagonal + half_gap + sqrt(half_gap * half_gap + before * before);
}

static double newton_step(const struct tridiagonal *matrix)
{
    double values[2] = {1, matrix->value - matrix->diagonal[0]}; /* of the last two minors */
    double slopes[2] = {0, 1};

    for (size_t i = 1; i < matrix->order; i++) {
        const double gap = matrix->value - matrix->diagonal[i];
        const double square = matrix->beside[i - 1] * matrix->beside[i - 1];
        const double value = gap * values[1] - square * values[0];
        const double slope = gap * slopes[1] + (values[1] - square * slopes[0]);

        values[0] = values[1];
        values[1] = value;
        slopes[0] = slopes[1];
        slopes[1] = slope;
    }
    return slopes[1] > 0 ? values[1] / slopes[1] : 0;
}

/* The vector's entries grow toward the first, so the recurrence is stable in that direction. */
double tridiagonal_solve(struct tridiagonal *matrix)
{
    double step = INFINITY;

    for (size_t i = 0; i < MOST_STEPS && step > LEAST_STEP * matrix->value; i++)
        matrix->value -= step = newton_step(matrix);

    double *x = matrix->vector;
    double energy = 1;
    double later = 0;
    x[matrix->order - 1] = 1;
    for (size_t i = matrix->order - 1; i > 0; i--) {
        x[i - 1] =
            ((matrix->value - matrix->diagonal[i]) * x[i] - later) * (1 / matrix->beside[i - 1]);
        later = matrix->beside[i - 1] * x[i];
        energy += x[i - 1] * x[i - 1];
    }
    for (size_t i = 0; i < matrix->order; i++)
        x[i] *= 1 / sqrt(energy);
    return 1 / energy;
}
