/* For the matrix H of the rows, solves whichever of H H^H and H^H H is smaller. */
#include "channel/reduction.h"

/* Of the rows' energy. Rounding alone leaves a layer this strong. */
#define LEAST_POWER 1e-6

void reduction_init(struct reduction *reduction, const struct matrix_shape *shape,
                    struct pool *pool)
{
    const size_t row_count = matrix_rows_in(shape, 0);
    const size_t length = shape->antenna_count;

    reduction->layer_count = shape->layer_count;
    reduction->rows = pool_take(pool, row_count * length, sizeof *reduction->rows);
    hermitian_init(&reduction->matrix, row_count < length ? row_count : length, pool);
}

static void fill_matrix(struct hermitian *matrix, struct rows rows)
{
    if (rows.count < rows.length)
        hermitian_set(
            matrix, (struct outer_products){rows.entries, rows.length, rows.count, 1, rows.length});
    else
        hermitian_set(
            matrix, (struct outer_products){rows.entries, rows.count, rows.length, rows.length, 1});
}

/* An eigenvector over the rows gives the layer as a sum of them. */
static void find_layer(struct hermitian *matrix, struct rows rows, size_t rank,
                       struct cfloat *layer)
{
    hermitian_solve(matrix, rank);
    if (rows.count >= rows.length) {
        for (size_t i = 0; i < rows.length; i++)
            layer[i] = hermitian_entry(matrix->vector, i);
        return;
    }
    for (size_t k = 0; k < rows.count; k++)
        rows_add(layer, cfloat_conjugate(hermitian_entry(matrix->vector, k)),
                 rows.entries + k * rows.length, rows.length);
}

void reduction_run(struct reduction *reduction, struct rows rows, struct cfloat *layers,
                   double *powers)
{
    const size_t length = rows.length;
    const double energy = energy_of(rows.entries, rows.count * length);

    memset(layers, 0, reduction->layer_count * length * sizeof *layers);
    memset(powers, 0, reduction->layer_count * sizeof *powers);
    if (energy == 0)
        return;
    if (rows.count == 1) {
        vector_direction(&layers->re, &rows.entries->re, energy, length);
        powers[0] = energy;
        return;
    }

    vector_direction(&reduction->rows->re, &rows.entries->re, energy, rows.count * length);
    rows.entries = reduction->rows;
    fill_matrix(&reduction->matrix, rows);
    for (size_t rank = 0; rank < reduction->layer_count && rank < reduction->matrix.order; rank++) {
        struct cfloat *layer = layers + rank * length;

        find_layer(&reduction->matrix, rows, rank, layer);

        const float power =
            orthonormalize(layer, layers, rank, length) ? rows_align(rows, layer) : 0;
        if (power < LEAST_POWER) {
            memset(layer, 0, length * sizeof *layer);
            return;
        }
        powers[rank] = rank ? fmin(power * energy, powers[rank - 1]) : power * energy;
    }
}
