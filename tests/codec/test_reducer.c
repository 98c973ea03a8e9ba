/* The step from channel matrices to layers, on matrices that are built from known eigenvectors. */
#include <string.h>

#include "check.h"
#include "sim/complex_math.h"
#include "sim/random.h"

#define MOST 40 /* rows, and antennas */

typedef double complex basis[NTCQ_MAX_LAYERS + 1][MOST];

static void draw_orthonormal(struct random *random, size_t count, size_t length, basis vectors)
{
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < length; i++)
            vectors[k][i] = random_gaussian(random);
        for (size_t j = 0; j < k; j++)
            add_scaled(vectors[k], -inner_product(vectors[j], vectors[k], length), vectors[j],
                       length);

        const double norm = sqrt(creal(inner_product(vectors[k], vectors[k], length)));
        for (size_t i = 0; i < length; i++)
            vectors[k][i] /= norm;
    }
}

static void reduce(const struct ntcq_matrix_settings *settings, const ntcq_complex *estimate,
                   ntcq_complex *layers)
{
    const size_t entry_count = (settings->subcarrier_count ? settings->subcarrier_count : 1) *
                               (size_t)settings->rx_count * settings->antenna_count;
    ntcq_reducer *reducer;

    assert_int_equal(ntcq_reducer_create(settings, &reducer), NTCQ_OK);
    assert_int_equal(ntcq_reduce(reducer, estimate, entry_count, layers, SIZE_MAX), NTCQ_OK);
    ntcq_reducer_destroy(reducer);
}

/* Each layer must have its eigenvalue as its energy, lie among the eigenvectors of that value, and
 * be at right angles to the others. */
static void check_layers(const ntcq_complex *layers, size_t length, const double *values,
                         size_t rank, basis vectors, double scale)
{
    basis found;

    for (size_t k = 0; k < NTCQ_MAX_LAYERS; k++) {
        const double value = k < rank ? values[k] : 0;
        double inside = 0;

        for (size_t i = 0; i < length; i++)
            found[k][i] = layers[k * length + i] / scale;
        for (size_t j = 0; j < rank; j++)
            inside +=
                values[j] == value ? power_of(inner_product(vectors[j], found[k], length)) : 0;
        assert_between(creal(inner_product(found[k], found[k], length)), 0.999 * value,
                       1.001 * value);
        assert_between(inside, 0.999 * value, 1.001 * value);
        for (size_t j = 0; j < k; j++)
            assert_between(power_of(inner_product(found[j], found[k], length)), 0, 1e-10 * value);
    }
}

static void check_case(size_t row_count, size_t length, const double *values, double scale)
{
    struct random random = random_seeded(row_count, length);
    ntcq_complex estimate[MOST * MOST] = {0};
    ntcq_complex layers[NTCQ_MAX_LAYERS * MOST];
    basis mixes;
    basis vectors;
    size_t rank = 0;

    while (rank <= NTCQ_MAX_LAYERS && rank < row_count && rank < length && values[rank] > 0)
        rank++;
    draw_orthonormal(&random, rank, row_count, mixes);
    draw_orthonormal(&random, rank, length, vectors);
    for (size_t k = 0; k < rank; k++)
        for (size_t row = 0; row < row_count; row++)
            for (size_t i = 0; i < length; i++)
                estimate[row * length + i] +=
                    (ntcq_complex)(scale * sqrt(values[k] * (double)row_count) * mixes[k][row] *
                                   vectors[k][i]);
    reduce(&(struct ntcq_matrix_settings){(unsigned)length, (unsigned)row_count, .layer_count = 4},
           estimate, layers);
    check_layers(layers, length, values, rank, vectors, scale);
}

TEST(it_finds_distinct_equal_and_missing_eigenvalues_in_every_shape_and_at_any_scale)
{
    static const double spectra[][NTCQ_MAX_LAYERS + 1] = {
        {5, 4, 3, 2, 1}, {1, 1, 1, 1, 1}, {3, 3, 1, 1}, {1}, {1, 1e-2, 1e-4}};
    static const size_t counts[] = {1, 2, 3, 4, 7, 8, 9, 16, 17, 40};
    static const double scales[] = {1, 1e-30, 1e30};

    for (size_t i = 0; i < COUNT_OF(counts); i++)
        for (size_t j = 3; j < COUNT_OF(counts); j++)
            for (size_t k = 0; k < COUNT_OF(spectra); k++)
                check_case(counts[i], counts[j], spectra[k], scales[(i + j + k) % 3]);
}

TEST(it_finds_eigenvalues_that_fall_at_any_rate)
{
    struct random random = random_seeded(1, 0);

    for (size_t trial = 0; trial < 3000; trial++) {
        double values[NTCQ_MAX_LAYERS + 1] = {1};
        const double steepest = 4 * random_uniform(&random);

        for (size_t k = 1; k <= NTCQ_MAX_LAYERS; k++)
            values[k] = values[k - 1] > 1e-3 ? 0.9 * values[k - 1] *
                                                   pow(10, -fmin(steepest * random_uniform(&random),
                                                                 4.5 + log10(values[k - 1])))
                                             : 0;
        check_case(1 + random_below(&random, MOST), 4 + random_below(&random, MOST - 3), values, 1);
    }
}

TEST(the_last_subband_takes_the_rest_and_a_bad_estimate_writes_nothing)
{
    const struct ntcq_matrix_settings settings = {2, 1, 5, 2};
    ntcq_complex estimate[] = {2, 0, 2 * I, 0, 0, 0, 0, 0, 0, 3 * I};
    const ntcq_complex expected[] = {2, 0, 0, 0, 0, 3 * I};
    ntcq_complex layers[6];
    ntcq_reducer *reducer;

    assert_int_equal(ntcq_reducer_create(&settings, &reducer), NTCQ_OK);
    assert_int_equal(ntcq_reduce(reducer, estimate, 10, layers, 6), NTCQ_OK);
    assert_int_equal(ntcq_reduce(reducer, estimate, 9, layers, 6), NTCQ_BAD_LENGTH);
    assert_int_equal(ntcq_reduce(reducer, estimate, 10, layers, 5), NTCQ_BAD_LENGTH);
    estimate[4] = INFINITY;
    assert_int_equal(ntcq_reduce(reducer, estimate, 10, layers, 6), NTCQ_SKIPPED);
    memset(estimate, 0, sizeof estimate);
    assert_int_equal(ntcq_reduce(reducer, estimate, 10, layers, 6), NTCQ_SKIPPED);
    for (size_t i = 0; i < COUNT_OF(layers); i++)
        assert_between(cabs(layers[i] - expected[i]), 0, 1e-6);
    ntcq_reducer_destroy(reducer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            it_finds_distinct_equal_and_missing_eigenvalues_in_every_shape_and_at_any_scale),
        cmocka_unit_test(it_finds_eigenvalues_that_fall_at_any_rate),
        cmocka_unit_test(the_last_subband_takes_the_rest_and_a_bad_estimate_writes_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
