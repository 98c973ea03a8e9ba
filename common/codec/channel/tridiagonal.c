/* Closes in on an eigenvalue by counting those above LANES points at a time, and finds its vector
 * by inverse iteration. */
#include "channel/tridiagonal.h"

#include "ntcq.h"
#include "numeric/numbers.h"

#define MOST_EIGENVALUE 1.01F
#define NARROWINGS      8 /* by 9 each, to the precision of a float */
#define ITERATIONS      3
#define LEAST_PIVOT     1e-9

void tridiagonal_init(struct tridiagonal *matrix, size_t most_order, struct pool *pool)
{
    matrix->diagonal = pool_take(pool, most_order, sizeof *matrix->diagonal);
    matrix->beside = pool_take(pool, most_order, sizeof *matrix->beside);
    matrix->inverse_pivots = pool_take(pool, most_order, sizeof *matrix->inverse_pivots);
    matrix->vectors = pool_take(pool, most_order * NTCQ_MAX_LAYERS, sizeof *matrix->vectors);
}

/* By Sylvester's law, as many eigenvalues lie above a point as the matrix less that point has
 * positive pivots. A pivot of 0 makes the next infinite, which still counts right. */
VECTORIZED static float find_eigenvalue(const struct tridiagonal *matrix, size_t rank)
{
    float low = 0;
    float step = MOST_EIGENVALUE;

    for (size_t round = 0; round < NARROWINGS; round++) {
        step /= LANES + 1;

        const floats points = low + step * (floats){1, 2, 3, 4, 5, 6, 7, 8};
        floats pivots = matrix->diagonal[0] - points;
        ints above = -(pivots >= 0);
        for (size_t i = 1; i < matrix->order; i++) {
            const float beside = matrix->beside[i - 1];

            pivots = (matrix->diagonal[i] - points) - (beside * beside + 1e-30F) / pivots;
            above -= pivots >= 0;
        }
        for (size_t lane = 0; lane < LANES; lane++)
            low = (size_t)above[lane] > rank ? points[lane] : low;
    }
    return low + step / 2;
}

static void factor(const struct tridiagonal *matrix, double shift)
{
    double carried = 0;

    for (size_t i = 0; i < matrix->order; i++) {
        const double pivot = matrix->diagonal[i] - shift - carried;
        const double beside = matrix->beside[i];

        matrix->inverse_pivots[i] = 1 / (fabs(pivot) > LEAST_PIVOT ? pivot : LEAST_PIVOT);
        carried = beside * beside * matrix->inverse_pivots[i];
    }
}

/* x becomes the inverse of the shifted matrix, times x. */
static void substitute(const struct tridiagonal *matrix, double *x)
{
    const double *inverses = matrix->inverse_pivots;

    for (size_t i = 1; i < matrix->order; i++)
        x[i] -= matrix->beside[i - 1] * inverses[i - 1] * x[i - 1];
    x[matrix->order - 1] *= inverses[matrix->order - 1];
    for (size_t i = matrix->order - 1; i-- > 0;)
        x[i] = x[i] * inverses[i] - matrix->beside[i] * inverses[i] * x[i + 1];
}

static double dot(const double *x, const double *y, size_t count)
{
    double sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

/* Equal eigenvalues would otherwise give the same vector twice. */
static void orthonormalize(const struct tridiagonal *matrix, double *x)
{
    for (const double *earlier = matrix->vectors; earlier < x; earlier += matrix->order) {
        const double along = dot(earlier, x, matrix->order);

        for (size_t i = 0; i < matrix->order; i++)
            x[i] -= along * earlier[i];
    }

    const double scale = 1 / sqrt(dot(x, x, matrix->order) + 1e-200);
    for (size_t i = 0; i < matrix->order; i++)
        x[i] *= scale;
}

const double *tridiagonal_solve(const struct tridiagonal *matrix, size_t rank)
{
    double *x = matrix->vectors + rank * matrix->order;
    uint32_t noise = (uint32_t)rank + 1;

    for (size_t i = 0; i < matrix->order; i++) {
        noise = noise * 2654435761U + 12345; /* a start that has some of every eigenvector */
        x[i] = noise * 0x1p-32 - 0.4;
    }
    factor(matrix, find_eigenvalue(matrix, rank));
    for (size_t round = 0; round < ITERATIONS; round++) {
        substitute(matrix, x);
        orthonormalize(matrix, x);
    }
    return x;
}
