/* Turns a matrix of orthonormal columns into the identity, a column at a time, and back. */
#include "baselines/givens.h"

#include <stdlib.h>

#include "base/sizes.h"
#include "sim/complex_math.h"

#define STANDARD_ANTENNAS 8

struct givens {
    struct baseline base;
    struct givens_codebook codebook;
    size_t subband_count;
};

typedef double complex matrix_row[BASELINE_MAX_RANK];

/* The last column of a square matrix follows from the others. */
static size_t column_count(const struct givens_codebook *codebook)
{
    return fewer(codebook->rank, codebook->antenna_count - 1);
}

size_t givens_angle_count(const struct givens_codebook *codebook)
{
    return column_count(codebook) * (2 * codebook->antenna_count - 1 - column_count(codebook));
}

static void turn_row(matrix_row row, size_t rank, double complex turn)
{
    for (size_t i = 0; i < rank; i++)
        row[i] = product_of(row[i], turn);
}

/* `turn` is exp(j psi). */
static void rotate_rows(matrix_row upper, matrix_row lower, size_t rank, double complex turn)
{
    const double cosine = creal(turn);
    const double sine = cimag(turn);

    for (size_t i = 0; i < rank; i++) {
        const double complex above = upper[i];

        upper[i] = cosine * above + sine * lower[i];
        lower[i] = cosine * lower[i] - sine * above;
    }
}

/* An index stands for the middle of one of 2^bits equal parts of the angle's range. */
static uint16_t index_of(double share, unsigned bits)
{
    const size_t count = (size_t)1 << bits;

    return (uint16_t)fewer((size_t)(share * (double)count), count - 1);
}

static double share_of(unsigned index, unsigned bits)
{
    return ldexp(index + 0.5, -(int)bits);
}

/* A column's norm changes no angle, and its phase is spent on making its last entry real. */
void givens_encode(const struct givens_codebook *codebook, const float complex *layers,
                   uint16_t *angles)
{
    const size_t last = codebook->antenna_count - 1;
    matrix_row rows[NTCQ_MAX_ANTENNAS];

    for (size_t k = 0; k <= last; k++)
        for (size_t i = 0; i < codebook->rank; i++)
            rows[k][i] = layers[i * codebook->antenna_count + k];
    for (size_t i = 0; i < column_count(codebook); i++) {
        const double complex reference = conj(phase_of(rows[last][i]));

        for (size_t k = i; k <= last; k++)
            rows[k][i] *= reference;
        for (size_t k = i; k < last; k++) {
            const double turns = carg(rows[k][i]) / (2 * M_PI);

            *angles++ = index_of(turns < 0 ? turns + 1 : turns, codebook->phi_bits);
            turn_row(rows[k], codebook->rank, conj(phase_of(rows[k][i])));
        }
        for (size_t k = i + 1; k <= last; k++) {
            /* By now the column is real and not negative, but for rounding. */
            const double complex pair =
                __builtin_complex(fabs(creal(rows[i][i])), fabs(creal(rows[k][i])));

            *angles++ = index_of(carg(pair) / M_PI_2, codebook->psi_bits);
            rotate_rows(rows[i], rows[k], codebook->rank, phase_of(pair));
        }
    }
}

void givens_decode(const struct givens_codebook *codebook, const uint16_t *angles,
                   float complex *layers)
{
    const size_t last = codebook->antenna_count - 1;
    matrix_row rows[NTCQ_MAX_ANTENNAS];

    for (size_t k = 0; k <= last; k++)
        for (size_t i = 0; i < codebook->rank; i++)
            rows[k][i] = i == k;
    angles += givens_angle_count(codebook);
    for (size_t i = column_count(codebook); i-- > 0;) {
        for (size_t k = last; k > i; k--)
            rotate_rows(rows[i], rows[k], codebook->rank, conj(codebook->psis[*--angles]));
        for (size_t k = last; k-- > i;)
            turn_row(rows[k], codebook->rank, codebook->phis[*--angles]);
    }
    for (size_t k = 0; k <= last; k++)
        for (size_t i = 0; i < codebook->rank; i++)
            layers[i * codebook->antenna_count + k] = (float complex)rows[k][i];
}

void givens_init(struct givens_codebook *codebook, const struct baseline_setup *setup,
                 unsigned variant)
{
    static const unsigned phi_bits[] = {4, 6, 7, 9};

    codebook->antenna_count = setup->shape.antenna_count;
    codebook->rank = setup->shape.layer_count;
    codebook->phi_bits = phi_bits[variant];
    codebook->psi_bits = phi_bits[variant] - 2;
    for (unsigned i = 0; i < 1U << codebook->phi_bits; i++)
        codebook->phis[i] = turned_by(share_of(i, codebook->phi_bits));
    for (unsigned i = 0; i < 1U << codebook->psi_bits; i++)
        codebook->psis[i] = turned_by(share_of(i, codebook->psi_bits) / 4);
}

static double feed_back(struct baseline *base, const float complex *targets, float complex *beams)
{
    const struct givens *self = (const struct givens *)base;
    const struct givens_codebook *codebook = &self->codebook;
    const size_t size = codebook->rank * codebook->antenna_count;
    const struct frame_shape shape = {self->subband_count, codebook->antenna_count, codebook->rank};
    const size_t pair_count =
        baseline_used_subbands(shape, targets) * givens_angle_count(codebook) / 2;
    uint16_t angles[2 * BASELINE_MAX_RANK * NTCQ_MAX_ANTENNAS];

    for (size_t subband = 0; subband < self->subband_count; subband++) {
        givens_encode(codebook, targets + subband * size, angles);
        givens_decode(codebook, angles, beams + subband * size);
    }
    return (double)(pair_count * (codebook->phi_bits + codebook->psi_bits));
}

struct baseline_fit givens_check(const struct baseline_setup *setup, unsigned variant)
{
    (void)variant;
    if (setup->shape.layer_count > setup->shape.antenna_count)
        return (struct baseline_fit){"needs an antenna for each layer"};
    return (struct baseline_fit){.caveat = setup->shape.antenna_count > STANDARD_ANTENNAS
                                               ? "stretched beyond the standard's 8 antennas"
                                               : NULL};
}

struct baseline *givens_create(const struct baseline_setup *setup, unsigned variant)
{
    struct givens *self = calloc(1, sizeof *self);

    if (!self)
        return NULL;
    self->base.feed_back = feed_back;
    self->subband_count = setup->shape.subband_count;
    givens_init(&self->codebook, setup, variant);
    return &self->base;
}
