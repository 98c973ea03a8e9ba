/* The power method. It is slow to tell two like eigenvalues apart, but then little is at stake. */
#include "channel/rows.h"

#include "channel/cfloats.h"

#define MOST_ROUNDS 32
#define LEAST_RISE  3e-4F  /* of the power in a round, relative to itself */
#define LEAST_POWER 1e-30F /* under which single precision loses a subband */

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

VECTORIZED static const struct cfloat *strongest_row(struct rows rows)
{
    const struct cfloat *strongest = rows.entries;
    float most = 0;

    for (size_t k = 0; k < rows.count; k++) {
        const struct cfloat *row = rows.entries + k * rows.length;
        const float energy = match(row, row, rows.length).re;

        strongest = energy > most ? row : strongest;
        most = energy > most ? energy : most;
    }
    return most > LEAST_POWER ? strongest : NULL;
}

float rows_best_beam(struct rows rows, struct cfloat *beam, struct cfloat *work)
{
    const struct cfloat *next = strongest_row(rows);
    float power = 0;

    memset(beam, 0, rows.length * sizeof *beam);
    for (size_t round = 0; next && round < MOST_ROUNDS; round++) {
        const float before = power;

        vector_direction(&beam->re, &next->re, energy_of(next, rows.length), rows.length);
        memset(work, 0, rows.length * sizeof *work);
        power = rows_gather(rows, beam, 1, work);
        next = rows.count > 1 && power > before * (1 + LEAST_RISE) ? work : NULL;
    }
    return power;
}
