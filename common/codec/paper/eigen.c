/* Factors A as G G^H by Cholesky's method, and then rotates pairs of G's columns until all are
 * orthogonal (one-sided Jacobi), which leaves G G^H as it was. LAPACK would be faster, but its bits
 * depend on the CPU, and the two ends must rebuild the same beams. */
#include "paper/eigen.h"

#include <math.h>

#define ORTHOGONAL FORMAT(1e-14) /* the squared cosine between columns that are left alone */
#define MAX_SWEEPS 60            /* about 10 do it; stopping early only leaves the root inexact */

static bool factor(struct phasor *columns, size_t count)
{
    for (size_t j = 0; j < count; j++) {
        struct phasor *column = columns + j * count;

        for (size_t k = 0; k < j; k++) {
            const struct phasor *done = columns + k * count;
            const struct phasor weight = {done[j].re, -done[j].im};

            for (size_t i = j; i < count; i++) {
                struct phasor part = phasor_product(done[i], weight);

                column[i] = (struct phasor){column[i].re - part.re, column[i].im - part.im};
            }
        }
        if (!(column[j].re > 0))
            return false;

        const double scale = 1 / sqrt(column[j].re);
        for (size_t i = 0; i < count; i++)
            column[i] = i < j ? (struct phasor){0, 0}
                              : (struct phasor){scale * column[i].re, scale * column[i].im};
    }
    return true;
}

double eigen_column_energy(const struct phasor *column, size_t count)
{
    double energy = 0;

    for (size_t i = 0; i < count; i++)
        energy += phasor_energy(column[i]);
    return energy;
}

/* Returns whether the columns were not orthogonal already. */
static bool orthogonalize(struct phasor *restrict a, struct phasor *restrict b, size_t count)
{
    struct phasor a_b = {0, 0};
    double a_a = 0;
    double b_b = 0;

    for (size_t i = 0; i < count; i++) {
        struct phasor part = phasor_match(a[i], b[i]);

        a_b = (struct phasor){a_b.re + part.re, a_b.im + part.im};
        a_a += phasor_energy(a[i]);
        b_b += phasor_energy(b[i]);
    }
    if (phasor_energy(a_b) <= ORTHOGONAL * a_a * b_b)
        return false;

    /* The smaller of the two angles that do it. */
    const double overlap = sqrt(phasor_energy(a_b));
    const double ratio = (b_b - a_a) / (2 * overlap);
    const double tangent = (ratio < 0 ? -1 : 1) / (fabs(ratio) + sqrt(1 + ratio * ratio));
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    const double share = cosine * tangent / overlap;
    const struct phasor sine = {share * a_b.re, share * a_b.im};

    for (size_t i = 0; i < count; i++) {
        struct phasor from_a = phasor_product(sine, a[i]);
        struct phasor from_b = phasor_match(sine, b[i]);

        a[i] = (struct phasor){cosine * a[i].re - from_b.re, cosine * a[i].im - from_b.im};
        b[i] = (struct phasor){cosine * b[i].re + from_a.re, cosine * b[i].im + from_a.im};
    }
    return true;
}

bool eigen_decompose(struct phasor *columns, size_t count)
{
    bool has_moved = true;

    if (!factor(columns, count))
        return false;
    for (unsigned sweep = 0; has_moved && sweep < MAX_SWEEPS; sweep++) {
        has_moved = false;
        for (size_t j = 0; j < count; j++)
            for (size_t k = j + 1; k < count; k++)
                has_moved |= orthogonalize(columns + j * count, columns + k * count, count);
    }
    return true;
}
