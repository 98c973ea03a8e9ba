/* Scales beams and weights to unit norm, around the regularized pseudo-inverse of gram.h. */
#include "precoding/precoder.h"

#include <math.h>
#include <stdlib.h>

#include "gram.h"

/* A singular value under this share of the largest counts as zero, as NumPy's `rcond` has it. To
 * null along it would leave a user a millionth of its gain. */
#define NEGLIGIBLE 1e-3

struct precoder {
    struct gram *gram;
    struct gram_columns f;
    double complex *beams; /* the entries of F */
    double complex *sum;
};

struct precoder *precoder_create(size_t antenna_count, size_t most_beams)
{
    struct precoder *self = malloc(sizeof *self);

    if (!self)
        return NULL;
    self->gram = gram_create(antenna_count < most_beams ? antenna_count : most_beams);
    self->beams = calloc(gram_stride(antenna_count) * most_beams, sizeof *self->beams);
    self->sum = calloc(gram_padded(antenna_count), sizeof *self->sum);
    self->f = (struct gram_columns){self->beams, 0, antenna_count};
    if (self->gram && self->beams && self->sum)
        return self;
    precoder_destroy(self);
    return NULL;
}

void precoder_destroy(struct precoder *precoder)
{
    if (!precoder)
        return;
    gram_destroy(precoder->gram);
    free(precoder->beams);
    free(precoder->sum);
    free(precoder);
}

/* Returns the factor that gives a padded vector unit norm. One of zeros becomes equal weights. */
static double unit_scale(double complex *vector, size_t count)
{
    const double *parts = (const double *)vector;
    double sums[8] = {0};
    double energy = 0;

    for (size_t i = 0; i < 2 * count; i += 8)
        for (size_t k = 0; k < 8; k++)
            sums[k] += parts[i + k] * parts[i + k];
    for (size_t k = 0; k < 4; k++)
        energy += sums[k] + sums[k + 4];
    if (isnormal(energy))
        return 1 / sqrt(energy);
    for (size_t i = 0; i < count; i++)
        vector[i] = 1;
    return 1 / sqrt((double)count);
}

size_t precoder_load(struct precoder *precoder, const float complex *const *beams,
                     size_t beam_count)
{
    const size_t count = precoder->f.length;

    for (size_t beam = 0; beam < beam_count; beam++) {
        double complex *column = precoder->beams + beam * gram_stride(count);

        for (size_t i = 0; i < count; i++)
            column[i] = beams[beam][i];

        const double scale = unit_scale(column, count);
        for (size_t i = 0; i < count; i++)
            column[i] *= scale;
    }
    precoder->f.count = beam_count;
    return gram_load(precoder->gram, precoder->f, NEGLIGIBLE * NEGLIGIBLE);
}

void precoder_weights(const struct precoder *precoder, size_t beam, double regularization,
                      float complex *weights)
{
    const size_t count = precoder->f.length;

    gram_inverse_column(precoder->gram, precoder->f, beam, regularization, precoder->sum);

    const double scale = unit_scale(precoder->sum, count);
    for (size_t i = 0; i < count; i++)
        weights[i] = (float complex)(scale * precoder->sum[i]);
}
