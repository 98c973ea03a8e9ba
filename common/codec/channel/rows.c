/* Inner products of a subband's rows with a beam. */
#include "channel/rows.h"

#include "channel/responses.h"
#include "ntcq_private.h"
#include "numeric/pairs.h"

#define BATCH 64 /* rows */

/* Returns how many it has found, from row `first` on. */
static size_t find_batch(struct rows rows, size_t first, const struct cfloat *beam,
                         struct cfloat responses[BATCH])
{
    const size_t count = rows.count - first < BATCH ? rows.count - first : BATCH;

    WIDEST(responses_find)
    ((struct rows){rows.entries + first * rows.length, count, rows.length}, beam, responses);
    return count;
}

VECTORIZED float rows_power(struct rows rows, const struct cfloat *beam)
{
    struct cfloat responses[BATCH];
    float power = 0;

    for (size_t first = 0; first < rows.count; first += BATCH)
        power += pairs_energy(responses, find_batch(rows, first, beam, responses));
    return power;
}

VECTORIZED float rows_align(struct rows rows, struct cfloat *beam)
{
    struct cfloat responses[BATCH];
    float energies[BATCH];
    struct cfloat most = {0};
    float power = 0;

    for (size_t first = 0; first < rows.count; first += BATCH) {
        const size_t count = find_batch(rows, first, beam, responses);

        for (size_t k = 0; k < count; k++)
            energies[k] = cfloat_energy(responses[k]);
        power += floats_sum(energies, count);

        const size_t strongest = first_greatest(energies, count);
        most = energies[strongest] > cfloat_energy(most) ? responses[strongest] : most;
    }
    pairs_multiply(beam, cfloat_of(phasor_direction((struct phasor){most.re, -most.im})), beam,
                   rows.length);
    return power;
}

/* The trace of the product of the covariances of two like sets of rows. */
static double match_of(struct rows rows, const struct cfloat *others)
{
    double match = 0;

    for (size_t k = 0; k < rows.count; k++)
        match += rows_power(rows, others + k * rows.length);
    return match;
}

double rows_difference(struct rows rows, const struct cfloat *others)
{
    const double sizes = match_of(rows, rows.entries) *
                         match_of((struct rows){others, rows.count, rows.length}, others);

    return sizes > 0 ? fmax(1 - match_of(rows, others) / sqrt(sizes), 0) : 0;
}

VECTORIZED void rows_add(struct cfloat *sum, struct cfloat factor, const struct cfloat *row,
                         size_t length)
{
    pairs_add(sum, factor, row, length);
}

VECTORIZED bool orthonormalize(struct cfloat *x, const struct cfloat *earlier, size_t count,
                               size_t length)
{
    for (const struct cfloat *y = earlier; y < earlier + count * length; y += length)
        pairs_add(x, cfloat_scaled(pairs_inner(y, x, length), -1), y, length);
    return normalize(x, length);
}

void find_responses(const ntcq_complex *vectors, size_t count, const ntcq_complex *beam,
                    size_t length, ntcq_complex *responses)
{
    WIDEST(responses_find)
    ((struct rows){(const struct cfloat *)vectors, count, length}, (const struct cfloat *)beam,
     (struct cfloat *)responses);
}
