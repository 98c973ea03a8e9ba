/* For the matrix H of the vectors, solves whichever of H H^H and H^H H is smaller. */
#include "algebra/dominant.h"

#include <lapacke.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* Work space for each row of the matrix, as zheevr asks for it. */
#define COMPLEX_WORK 2
#define REAL_WORK    24
#define INTEGER_WORK 10

struct dominant {
    size_t length;
    double complex *matrix, *eigenvector, *direction, *work;
    double *eigenvalues, *real_work;
    lapack_int *integer_work;
};

struct dominant *dominant_create(size_t length, size_t most)
{
    const size_t order = most < length ? most : length;
    struct dominant *self = malloc(sizeof *self);

    if (!self)
        return NULL;
    *self = (struct dominant){
        .length = length,
        .matrix = calloc(order * order, sizeof *self->matrix),
        .eigenvector = calloc(order, sizeof *self->eigenvector),
        .direction = calloc(length, sizeof *self->direction),
        .work = calloc(COMPLEX_WORK * order, sizeof *self->work),
        .eigenvalues = calloc(order, sizeof *self->eigenvalues),
        .real_work = calloc(REAL_WORK * order, sizeof *self->real_work),
        .integer_work = calloc(INTEGER_WORK * order, sizeof *self->integer_work),
    };
    if (self->matrix && self->eigenvector && self->direction && self->work && self->eigenvalues &&
        self->real_work && self->integer_work)
        return self;
    dominant_destroy(self);
    return NULL;
}

void dominant_destroy(struct dominant *dominant)
{
    if (!dominant)
        return;
    free(dominant->matrix);
    free(dominant->eigenvector);
    free(dominant->direction);
    free(dominant->work);
    free(dominant->eigenvalues);
    free(dominant->real_work);
    free(dominant->integer_work);
    free(dominant);
}

/* x^H y */
static double complex inner(const float complex *x, const float complex *y, size_t count,
                            size_t stride)
{
    double complex sum = 0;

    for (size_t i = 0; i < count * stride; i += stride)
        sum += conj(x[i]) * y[i];
    return sum;
}

/* Fills the lower triangle, and returns the trace. */
static double fill_matrix(struct dominant *self, const float complex *vectors, size_t count,
                          size_t order)
{
    const size_t length = self->length;
    double trace = 0;

    for (size_t column = 0; column < order; column++) {
        for (size_t row = column; row < order; row++)
            self->matrix[column * order + row] =
                order < length ? inner(vectors + row * length, vectors + column * length, length, 1)
                               : inner(vectors + column, vectors + row, count, length);
        trace += creal(self->matrix[column * order + column]);
    }
    return trace;
}

static bool solve(struct dominant *self, lapack_int order)
{
    lapack_int found;
    lapack_int support[2];

    return LAPACKE_zheevr_work(LAPACK_COL_MAJOR, 'V', 'I', 'L', order, self->matrix, order, 0, 0,
                               order, order, 0, &found, self->eigenvalues, self->eigenvector, order,
                               support, self->work, COMPLEX_WORK * order, self->real_work,
                               REAL_WORK * order, self->integer_work, INTEGER_WORK * order) == 0 &&
           found == 1;
}

/* Sets the direction at unit norm. An eigenvector u of H^H H gives it as H u. */
static void find_direction(struct dominant *self, const float complex *vectors, size_t order)
{
    for (size_t i = 0; i < self->length; i++) {
        double complex sum = 0;

        for (size_t k = 0; order < self->length && k < order; k++)
            sum += vectors[k * self->length + i] * self->eigenvector[k];
        self->direction[i] =
            order < self->length ? sum / sqrt(self->eigenvalues[0]) : self->eigenvector[i];
    }
}

/* An eigenvector's phase is arbitrary, and should not depend on which LAPACK is installed. */
static double complex find_phase(const struct dominant *self, const float complex *vectors,
                                 size_t count)
{
    double complex best = 0;

    for (size_t k = 0; k < count; k++) {
        double complex along = 0;

        for (size_t i = 0; i < self->length; i++)
            along += conj(self->direction[i]) * vectors[k * self->length + i];
        best = cabs(along) > cabs(best) ? along : best;
    }
    return best / cabs(best);
}

void dominant_find(struct dominant *dominant, const float complex *vectors, size_t count,
                   float complex *result)
{
    const size_t order = count < dominant->length ? count : dominant->length;
    const double trace = fill_matrix(dominant, vectors, count, order);

    if (trace == 0 || !isfinite(trace) || !solve(dominant, (lapack_int)order)) {
        for (size_t i = 0; i < dominant->length; i++)
            result[i] = trace == 0 ? 0 : NAN;
        return;
    }
    find_direction(dominant, vectors, order);

    const double complex factor =
        sqrt(dominant->eigenvalues[0] / (double)count) * find_phase(dominant, vectors, count);
    for (size_t i = 0; i < dominant->length; i++)
        result[i] = (float complex)(factor * dominant->direction[i]);
}
