/* Takes the regularized pseudo-inverse of gram.h, which is always finite. */
#include "cell/exact.h"

#include <stdlib.h>

#include "ntcq_private.h"
#include "numeric/vector.h"

/* A singular value under this share of the largest counts as zero, as NumPy's `rcond` has it. To
 * null along it would leave a user a millionth of its gain. */
#define NEGLIGIBLE 1e-3

bool exact_init(struct exact *exact, size_t antenna_count, size_t stream_count)
{
    exact->gram = gram_create(antenna_count < stream_count ? antenna_count : stream_count);
    exact->beams = calloc(gram_stride(antenna_count) * stream_count, sizeof *exact->beams);
    exact->sum = calloc(gram_padded(antenna_count), sizeof *exact->sum);
    return exact->gram && exact->beams && exact->sum;
}

void exact_free(struct exact *exact)
{
    gram_destroy(exact->gram);
    free(exact->beams);
    free(exact->sum);
}

static void write_unit(const double complex *vector, size_t length, ntcq_complex *unit)
{
    const double *parts = (const double *)vector;
    double energy = 0;

    for (size_t i = 0; i < 2 * length; i++)
        energy += parts[i] * parts[i];

    const double scale = energy > 0 ? 1 / sqrt(energy) : 0;
    for (size_t i = 0; i < 2 * length; i++)
        ((float *)unit)[i] = (float)(scale * parts[i]);
}

void exact_precode(const struct exact *exact, const struct streams *streams, size_t subband,
                   const struct cfloats *rows, const struct inverse *inverse, size_t lane)
{
    const size_t length = streams->antenna_count;
    const struct gram_columns f = {exact->beams, streams->count, length};
    bool is_empty[NTCQ_MAX_STREAMS];

    for (size_t k = 0; k < f.count; k++, rows += block_row_size(length)) {
        double complex *column = exact->beams + k * gram_stride(length);

        is_empty[k] = true;
        for (size_t i = 0; i < length; i++) {
            column[i] = __builtin_complex((double)rows[i].re[lane], (double)rows[i].im[lane]);
            is_empty[k] &= column[i] == 0;
        }
    }
    gram_load(exact->gram, f, NEGLIGIBLE * NEGLIGIBLE);
    for (size_t k = 0; k < f.count; k++) {
        if (is_empty[k])
            memset(exact->sum, 0, length * sizeof *exact->sum);
        else
            gram_inverse_column(exact->gram, f, k, inverse->shifts[k][lane], exact->sum);
        write_unit(exact->sum, length, streams->of[k].weights + subband * streams->of[k].step);
    }
    for (size_t k = 0; k < f.count; k++) {
        ntcq_complex beam[NTCQ_MAX_ANTENNAS];
        double heard[2] = {0}; /* of the others, and of its own */

        write_unit(exact->beams + k * gram_stride(length), length, beam);
        for (const struct stream *sent = streams->of; sent < streams->of + f.count; sent++)
            heard[sent == streams->of + k] += phasor_energy(
                vector_inner((const float *)beam,
                             (const float *)(sent->weights + subband * sent->step), length));
        inverse->overlaps[k][lane] = (float)heard[0];
        inverse->signals[k][lane] = (float)heard[1];
    }
}
