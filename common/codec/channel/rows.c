/* Sums over interleaved complex numbers, a vector of floats at a time. */
#include "channel/rows.h"

#include "channel/cfloats.h"

#define PAIRS (LANES / 2) /* complex numbers in a vector of floats */

LANEWISE floats load(const struct cfloat *x)
{
    floats parts;

    memcpy(&parts, x, sizeof parts);
    return parts;
}

/* j x */
LANEWISE floats quarter_turn(floats x)
{
    return (floats){x[1], x[0], x[3], x[2], x[5], x[4], x[7], x[6]} *
           (floats){-1, 1, -1, 1, -1, 1, -1, 1};
}

/* row^H beam */
LANEWISE struct cfloat match(const struct cfloat *row, const struct cfloat *beam, size_t length)
{
    struct cfloats sums = {0};
    size_t i = 0;

    for (; i + PAIRS <= length; i += PAIRS) {
        sums.re += load(row + i) * load(beam + i);
        sums.im += quarter_turn(load(row + i)) * load(beam + i);
    }

    struct cfloat sum = cfloats_total(sums);
    for (; i < length; i++)
        sum = cfloat_sum(sum, cfloat_product(cfloat_conjugate(row[i]), beam[i]));
    return sum;
}

/* sum += factor row */
LANEWISE void add_row(struct cfloat *sum, struct cfloat factor, const struct cfloat *row,
                      size_t length)
{
    size_t i = 0;

    for (; i + PAIRS <= length; i += PAIRS) {
        const floats parts =
            load(sum + i) + (factor.re * load(row + i) + factor.im * quarter_turn(load(row + i)));

        memcpy(sum + i, &parts, sizeof parts);
    }
    for (; i < length; i++)
        sum[i] = cfloat_sum(sum[i], cfloat_product(factor, row[i]));
}

VECTORIZED float rows_power(struct rows rows, const struct cfloat *beam)
{
    float power = 0;

    for (size_t k = 0; k < rows.count; k++)
        power += cfloat_energy(match(rows.entries + k * rows.length, beam, rows.length));
    return power;
}

VECTORIZED float rows_gather(struct rows rows, const struct cfloat *beam, float weight,
                             struct cfloat *sum)
{
    float power = 0;

    for (size_t k = 0; k < rows.count; k++) {
        const struct cfloat *row = rows.entries + k * rows.length;
        const struct cfloat along = match(row, beam, rows.length);

        add_row(sum, cfloat_scaled(along, weight), row, rows.length);
        power += cfloat_energy(along);
    }
    return power;
}

VECTORIZED float rows_align(struct rows rows, struct cfloat *beam)
{
    struct cfloat most = {0};
    float power = 0;

    for (size_t k = 0; k < rows.count; k++) {
        const struct cfloat along = match(rows.entries + k * rows.length, beam, rows.length);

        most = cfloat_energy(along) > cfloat_energy(most) ? along : most;
        power += cfloat_energy(along);
    }

    const struct cfloat turn = cfloat_of(phasor_direction((struct phasor){most.re, -most.im}));
    for (size_t i = 0; i < rows.length; i++)
        beam[i] = cfloat_product(beam[i], turn);
    return power;
}

VECTORIZED void rows_add(struct cfloat *sum, struct cfloat factor, const struct cfloat *row,
                         size_t length)
{
    add_row(sum, factor, row, length);
}

VECTORIZED bool orthonormalize(struct cfloat *x, const struct cfloat *earlier, size_t count,
                               size_t length)
{
    for (const struct cfloat *y = earlier; y < earlier + count * length; y += length)
        add_row(x, cfloat_scaled(match(y, x, length), -1), y, length);
    return normalize(x, length);
}
