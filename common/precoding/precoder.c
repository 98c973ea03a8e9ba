/* With the singular value decomposition F = U S V^H, the weights are U S (S^2 + a I)^-1 V^H. */
#include "precoding/precoder.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* A singular value under this share of the largest counts as zero, as NumPy's `rcond` has it. To
 * null along it would leave a user a millionth of its gain. */
#define NEGLIGIBLE 1e-3

struct precoder {
    size_t antenna_count, most_beams;
    size_t rank;
    double complex *left;  /* F, which LAPACK turns into U */
    double complex *right; /* V^H, with most_beams between its columns */
    double complex *sum, *work;
    double *values, *real_work;
};

static size_t work_size(size_t antenna_count, size_t beam_count)
{
    return 3 * (antenna_count + beam_count);
}

struct precoder *precoder_create(size_t antenna_count, size_t most_beams)
{
    struct precoder *self = malloc(sizeof *self);

    if (!self)
        return NULL;
    *self = (struct precoder){
        .antenna_count = antenna_count,
        .most_beams = most_beams,
        .left = calloc(antenna_count * most_beams, sizeof *self->left),
        .right = calloc(most_beams * most_beams, sizeof *self->right),
        .sum = calloc(antenna_count, sizeof *self->sum),
        .work = calloc(work_size(antenna_count, most_beams), sizeof *self->work),
        .values = calloc(most_beams, sizeof *self->values),
        .real_work = calloc(5 * most_beams, sizeof *self->real_work),
    };
    if (self->left && self->right && self->sum && self->work && self->values && self->real_work)
        return self;
    precoder_destroy(self);
    return NULL;
}

void precoder_destroy(struct precoder *precoder)
{
    if (!precoder)
        return;
    free(precoder->left);
    free(precoder->right);
    free(precoder->sum);
    free(precoder->work);
    free(precoder->values);
    free(precoder->real_work);
    free(precoder);
}

/* A vector of zeros becomes equal weights. */
static void normalize(double complex *vector, size_t count)
{
    double energy = 0;

    for (size_t i = 0; i < count; i++)
        energy += creal(vector[i]) * creal(vector[i]) + cimag(vector[i]) * cimag(vector[i]);

    const double factor = 1 / sqrt(isnormal(energy) ? energy : (double)count);
    for (size_t i = 0; i < count; i++)
        vector[i] = factor * (isnormal(energy) ? vector[i] : 1);
}

size_t precoder_load(struct precoder *precoder, const float complex *const *beams,
                     size_t beam_count)
{
    const size_t count = precoder->antenna_count;

    for (size_t beam = 0; beam < beam_count; beam++) {
        for (size_t i = 0; i < count; i++)
            precoder->left[beam * count + i] = beams[beam][i];
        normalize(precoder->left + beam * count, count);
    }

    const bool has_converged =
        LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, 'O', 'S', (lapack_int)count, (lapack_int)beam_count,
                            precoder->left, (lapack_int)count, precoder->values, NULL, 1,
                            precoder->right, (lapack_int)precoder->most_beams, precoder->work,
                            (lapack_int)work_size(count, precoder->most_beams),
                            precoder->real_work) == 0;
    precoder->rank = 0;
    while (has_converged && precoder->rank < count && precoder->rank < beam_count &&
           precoder->values[precoder->rank] > NEGLIGIBLE * precoder->values[0])
        precoder->rank++;
    return precoder->rank;
}

void precoder_weights(const struct precoder *precoder, size_t beam, double regularization,
                      float complex *weights)
{
    const size_t count = precoder->antenna_count;
    double complex *sum = precoder->sum;

    for (size_t i = 0; i < count; i++)
        sum[i] = 0;
    for (size_t k = 0; k < precoder->rank; k++) {
        const double value = precoder->values[k];
        const double complex share = value / (value * value + regularization) *
                                     precoder->right[beam * precoder->most_beams + k];

        for (size_t i = 0; i < count; i++)
            sum[i] += share * precoder->left[k * count + i];
    }
    normalize(sum, count);
    for (size_t i = 0; i < count; i++)
        weights[i] = (float complex)sum[i];
}
