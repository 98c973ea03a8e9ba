/* Checks a covariance matrix, takes its Hermitian square root, and applies that. */
#include "paper/covariance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "paper/eigen.h"

/* As a share of the mean eigenvalue. Whitening by a smaller eigenvalue would greatly amplify any
 * part of the channel along its vector. A matrix with an eigenvalue under minus this is
 * rejected. */
#define EIGENVALUE_FLOOR FORMAT(0.01)

#define ASYMMETRY 1e-4 /* that is put down to rounding, as a share of the largest entry */

/* Entries are multiples of 1 / GRID, so that no product is subnormal. */
#define GRID FORMAT(0x1p20)

static struct phasor entry(const float *matrix, size_t count, size_t row, size_t column)
{
    const float *parts = matrix + 2 * (row * count + column);

    return (struct phasor){parts[0], parts[1]};
}

static bool is_hermitian(const float *matrix, size_t count)
{
    double largest = 0;
    double worst = 0;

    for (size_t row = 0; row < count; row++) {
        for (size_t column = 0; column < count; column++) {
            struct phasor a = entry(matrix, count, row, column);
            struct phasor b = entry(matrix, count, column, row);
            const double misfit = phasor_energy((struct phasor){a.re - b.re, a.im + b.im});

            /* With fmax() here, gcc 12 crashes when it builds for AArch64. */
            largest = phasor_energy(a) > largest ? phasor_energy(a) : largest;
            worst = misfit > worst ? misfit : worst;
        }
    }
    return isfinite(vector_energy(matrix, count * count)) &&
           worst <= ASYMMETRY * ASYMMETRY * largest;
}

/* Decomposes the matrix at a mean eigenvalue of 1, with the floor added to every eigenvalue. */
static bool decompose(const float *matrix, size_t count, struct phasor *columns)
{
    double mean = 0;

    for (size_t i = 0; i < count; i++)
        mean += entry(matrix, count, i, i).re / (double)count;
    if (mean <= 0)
        return false;

    for (size_t column = 0; column < count; column++) {
        for (size_t row = column; row < count; row++) {
            struct phasor a = entry(matrix, count, row, column);

            columns[column * count + row] = row == column
                                                ? (struct phasor){a.re / mean + EIGENVALUE_FLOOR, 0}
                                                : (struct phasor){a.re / mean, a.im / mean};
        }
    }
    return eigen_decompose(columns, count);
}

/* The sum over the columns g of weight g g^H. */
static void compose(float *out, const struct phasor *columns, const double *weights, size_t count)
{
    for (size_t j = 0; j < count; j++) {
        struct phasor sum[NTCQ_MAX_ANTENNAS] = {{0}};

        for (size_t k = 0; k < count; k++) {
            const struct phasor *g = columns + k * count;
            const struct phasor weight = {weights[k] * g[j].re, -weights[k] * g[j].im};

            for (size_t i = 0; i < count; i++) {
                struct phasor part = phasor_product(g[i], weight);

                sum[i] = (struct phasor){sum[i].re + part.re, sum[i].im + part.im};
            }
        }
        for (size_t i = 0; i < count; i++) {
            *out++ = (float)(round(GRID * sum[i].re) / GRID);
            *out++ = (float)(round(GRID * sum[i].im) / GRID);
        }
    }
}

static float *inverse_root_of(const ntcq_covariance *covariance)
{
    return covariance->numbers + 2 * covariance->antenna_count * covariance->antenna_count;
}

static void take_roots(ntcq_covariance *covariance, const struct phasor *columns)
{
    const size_t count = covariance->antenna_count;
    double root_weights[NTCQ_MAX_ANTENNAS] = {0};
    double inverse_weights[NTCQ_MAX_ANTENNAS] = {0};

    for (size_t k = 0; k < count; k++) {
        double energy = eigen_column_energy(columns + k * count, count);
        double eigenvalue = energy - EIGENVALUE_FLOOR;
        double root = sqrt(fmax(eigenvalue, EIGENVALUE_FLOOR));

        covariance->raised_count += eigenvalue < EIGENVALUE_FLOOR;
        root_weights[k] = root / energy;
        inverse_weights[k] = 1 / (root * energy);
    }
    compose(covariance->numbers, columns, root_weights, count);
    compose(inverse_root_of(covariance), columns, inverse_weights, count);
}

enum ntcq_status ntcq_covariance_create(const ntcq_complex *matrix, unsigned antenna_count,
                                        ntcq_covariance **covariance)
{
    const float *parts = (const float *)matrix;
    const size_t entry_count = (size_t)antenna_count * antenna_count;

    *covariance = NULL;
    if (antenna_count < NTCQ_MIN_ANTENNAS || antenna_count > NTCQ_MAX_ANTENNAS)
        return NTCQ_BAD_SETTINGS;
    if (!is_hermitian(parts, antenna_count))
        return NTCQ_NOT_HERMITIAN;

    ntcq_covariance *made = calloc(1, sizeof *made + 2 * entry_count * sizeof *matrix);
    struct phasor *columns = calloc(entry_count, sizeof *columns);
    enum ntcq_status status = made && columns ? NTCQ_OK : NTCQ_NO_MEMORY;

    if (status == NTCQ_OK && !decompose(parts, antenna_count, columns))
        status = NTCQ_INDEFINITE;
    if (status == NTCQ_OK) {
        made->antenna_count = antenna_count;
        made->digest = vector_hash(parts, entry_count);
        made->numbers = (float *)(made + 1);
        take_roots(made, columns);
        *covariance = made;
    } else {
        free(made);
    }
    free(columns);
    return status;
}

void ntcq_covariance_destroy(ntcq_covariance *covariance)
{
    free(covariance);
}

unsigned covariance_raised_count(const ntcq_covariance *covariance)
{
    return covariance->raised_count;
}

uint64_t ntcq_covariance_digest(const ntcq_covariance *covariance)
{
    return covariance->digest;
}

/* Column by column, which vectorizes without reordering any sum. */
static void apply(const float *matrix, const float *x, float *restrict out, size_t count)
{
    memset(out, 0, count * sizeof(ntcq_complex));
    for (size_t j = 0; j < 2 * count; j += 2, matrix += 2 * count) {
        for (size_t i = 0; i < 2 * count; i += 2) {
            out[i] = out[i] + x[j] * matrix[i] - x[j + 1] * matrix[i + 1];
            out[i + 1] = out[i + 1] + x[j] * matrix[i + 1] + x[j + 1] * matrix[i];
        }
    }
    vector_normalize(out, out, count);
}

void covariance_whiten(const ntcq_covariance *covariance, const float *x, float *restrict out)
{
    apply(inverse_root_of(covariance), x, out, covariance->antenna_count);
}

void covariance_colour(const ntcq_covariance *covariance, const float *x, float *restrict out)
{
    apply(covariance->numbers, x, out, covariance->antenna_count);
}
