/* Let G have a column g for each layer, as the receive antennas get it, and let p be a layer's
 * power over the noise. A layer's rate is log2(1 + SINR) = -log2 e, where its mean square error e
 * is its diagonal entry of (I + p G^H G)^-1, and also 1 - p g^H (I + p G G^H)^-1 g. The first form
 * is the smaller for one user, and the second for many. */
#include "measures/mmse.h"

#include <string.h>

#include "ntcq_private.h"
#include "sim/channel.h"
#include "sim/complex_math.h"

/* A matrix is its lower triangle, row after row, so that a smaller one is the start of a larger. */
#define TRIANGLE(order) ((order) * ((order) + 1) / 2)

/* matrix += x x^H */
static void add_outer(double complex *matrix, const double complex *x, size_t order)
{
    for (size_t row = 0; row < order; row++)
        for (size_t column = 0; column <= row; column++)
            *matrix++ += product_of(x[row], conj(x[column]));
}

/* Cholesky's L, with L L^H = I + power matrix. No pivot is under 1, but for rounding. */
static void factor(const double complex *matrix, double power, size_t order, double complex *lower)
{
    for (size_t row = 0; row < order; row++, matrix += row) {
        double complex *own = lower + TRIANGLE(row);

        for (size_t column = 0; column < row; column++) {
            const double complex *above = lower + TRIANGLE(column);

            own[column] =
                (power * matrix[column] - inner_product(above, own, column)) / creal(above[column]);
        }
        own[row] = sqrt(fmax(1, 1 + creal(power * matrix[row] - inner_product(own, own, row))));
    }
}

/* x^H (L L^H)^-1 x */
static double inverse_form(const double complex *lower, const double complex *x, size_t order)
{
    double complex solved[MMSE_MAX_RX];
    double sum = 0;

    for (size_t row = 0; row < order; row++, lower += row) {
        double complex rest = x[row];

        for (size_t column = 0; column < row; column++)
            rest -= product_of(lower[column], solved[column]);
        solved[row] = rest / creal(lower[row]);
        sum += power_of(solved[row]);
    }
    return sum;
}

static double rate_alone(const double complex *gram, double power, size_t rank)
{
    static const double complex identity[NTCQ_MAX_LAYERS][NTCQ_MAX_LAYERS] = {
        {1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}};
    double complex lower[TRIANGLE(NTCQ_MAX_LAYERS)];
    double errors = 1;

    factor(gram, power, rank, lower);
    for (size_t layer = 0; layer < rank; layer++)
        errors *= inverse_form(lower, identity[layer], rank);
    return -log2(errors);
}

void mmse_add_ranks(struct reception reception, const float complex *layers, size_t layer_count,
                    struct snr_points points, double rates[][ALL_POINTS])
{
    const size_t length = reception.antenna_count;
    double complex gram[TRIANGLE(NTCQ_MAX_LAYERS)] = {0};
    unsigned sent_count = 0;

    for (size_t rx = 0; rx < reception.rx_count; rx++) {
        float complex responses[NTCQ_MAX_LAYERS];
        double complex row[NTCQ_MAX_LAYERS];

        find_responses(layers, layer_count, reception.vectors + rx * length, length, responses);
        for (size_t i = 0; i < layer_count; i++)
            row[i] = responses[i];
        add_outer(gram, row, layer_count);
    }
    for (size_t i = 0; i < layer_count; i++) {
        sent_count += channel_energy(layers + i * length, length) > 0;
        for (size_t point = points.first; sent_count > 0 && point < points.end; point++)
            rates[i][point] += rate_alone(gram, points.powers[point] / sent_count, i + 1);
    }
}

void mmse_add_shared(struct reception reception, struct transmission sent, struct snr_points points,
                     double rates[ALL_POINTS])
{
    const size_t order = reception.rx_count;
    double complex columns[NTCQ_MAX_LAYERS + 1][MMSE_MAX_RX]; /* the last for each of the others' */
    double complex covariance[TRIANGLE(MMSE_MAX_RX)];
    double complex lower[TRIANGLE(MMSE_MAX_RX)];

    memset(covariance, 0, TRIANGLE(order) * sizeof *covariance);
    for (size_t i = 0; i < sent.count; i++) {
        double complex *column = columns[fewer(i - sent.own_first, sent.own_count)];
        float complex responses[MMSE_MAX_RX];

        find_responses(reception.vectors, order, sent.layers[i], reception.antenna_count,
                       responses);
        for (size_t rx = 0; rx < order; rx++)
            column[rx] = responses[rx];
        add_outer(covariance, column, order);
    }
    for (size_t point = points.first; point < points.end; point++) {
        const double power = points.powers[point] / (double)sent.count;
        double errors = 1;

        factor(covariance, power, order, lower);
        for (size_t i = 0; i < sent.own_count; i++)
            errors *= 1 - power * inverse_form(lower, columns[i], order);
        rates[point] -= log2(errors);
    }
}
