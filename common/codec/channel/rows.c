/* Inner products of a subband's rows with a beam. */
#include "channel/rows.h"

#include "ntcq_private.h"
#include "numeric/pairs.h"

VECTORIZED float rows_power(struct rows rows, const struct cfloat *beam)
{
    float power = 0;

    for (size_t k = 0; k < rows.count; k++)
        power += cfloat_energy(pairs_inner(rows.entries + k * rows.length, beam, rows.length));
    return power;
}

VECTORIZED float rows_align(struct rows rows, struct cfloat *beam)
{
    struct cfloat most = {0};
    float power = 0;

    for (size_t k = 0; k < rows.count; k++) {
        const struct cfloat along = pairs_inner(rows.entries + k * rows.length, beam, rows.length);

        most = cfloat_energy(along) > cfloat_energy(most) ? along : most;
        power += cfloat_energy(along);
    }

    const struct cfloat turn = cfloat_of(phasor_direction((struct phasor){most.re, -most.im}));
    for (size_t i = 0; i < rows.length; i++)
        beam[i] = cfloat_product(beam[i], turn);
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

VECTORIZED void find_responses(const ntcq_complex *vectors, size_t count, const ntcq_complex *beam,
                               size_t length, ntcq_complex *responses)
{
    for (size_t k = 0; k < count; k++) {
        const struct cfloat response = pairs_inner((const struct cfloat *)vectors + k * length,
                                                   (const struct cfloat *)beam, length);

        memcpy(responses + k, &response, sizeof response);
    }
}
