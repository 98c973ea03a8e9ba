/* Lanczos's method, for one layer after another. It needs only a few products with the covariance,
 * where a full decomposition would take the cube of the rows' count. */
#include "channel/reduction.h"

#include "channel/responses.h"
#include "channel/tridiagonal.h"
#include "numeric/combination.h"

/* Of the rows' energy. Rounding alone leaves a layer this strong. */
#define LEAST_POWER 1e-6

/* A layer of which the start has little needs some steps to show. But to go on once a layer is
 * exact would bring rounding errors back as a copy of it. */
#define LEAST_STEPS     4
#define EARLY_TOLERANCE 1e-3

/* Of the greatest eigenvalue. Under it, nothing new is left to find. */
#define LEAST_BESIDE 1e-4

#define MOST_ENERGY 1e8 /* or its inverse, beyond which the rows are scaled first */
#define START_BATCH 32

struct search {
    struct rows rows;
    float weight;                /* the inverse of their energy */
    const struct cfloat *layers; /* the earlier ones */
    size_t rank;
};

void reduction_init(struct reduction *reduction, const struct matrix_shape *shape, double tolerance,
                    struct pool *pool)
{
    const size_t length = shape->antenna_count;

    *reduction = (struct reduction){
        shape->layer_count,
        tolerance,
        pool_take(pool, matrix_rows_in(shape, 0) * length, sizeof *reduction->rows),
        pool_take(pool, (TRIDIAGONAL_MAX_ORDER + 1) * length, sizeof *reduction->basis),
    };
}

/* Takes the earlier layers out of x, and returns the norm that was left. Unless that is next to
 * zero, x then has unit norm. */
LANEWISE float finish_vector(const struct search *search, struct cfloat *x)
{
    const size_t length = search->rows.length;

    for (const struct cfloat *y = search->layers; y < search->layers + search->rank * length;
         y += length)
        pairs_add(x, cfloat_scaled(pairs_inner(y, x, length), -1), y, length);

    const float norm = sqrtf(pairs_energy(x, length));
    pairs_multiply(x, (struct cfloat){1 / (norm + 1e-18F)}, x, length);
    return norm;
}

/* A pseudorandom sum of the rows has some of each eigenvector, and most of the strongest. */
LANEWISE void make_start(const struct search *search, struct cfloat *x, struct cfloat *work)
{
    const struct rows rows = search->rows;
    const float scale = 0x1p-15F * sqrtf(search->weight);
    uint32_t noise = (uint32_t)search->rank + 1;

    memset(x, 0, rows.length * sizeof *x);
    for (size_t first = 0; first < rows.count; first += START_BATCH) {
        const size_t count = rows.count - first < START_BATCH ? rows.count - first : START_BATCH;
        struct cfloat factors[START_BATCH];

        for (size_t k = 0; k < count; k++) {
            noise = noise * 2654435761U + 12345;
            factors[k] = (struct cfloat){scale * (float)(int16_t)(noise >> 16),
                                         scale * (float)(int16_t)(noise >> 4)};
        }
        combine(
            (struct combination){factors, rows.entries + first * rows.length, count, rows.length},
            work);
        pairs_add(x, (struct cfloat){1}, work, rows.length);
    }
    finish_vector(search, x);
    if (search->rank > 0) /* what was left may have been only the rounding of those layers */
        finish_vector(search, x);
}

/* Makes the next vector of the basis, and the last one's row of the covariance in that basis. */
LANEWISE void extend(const struct search *search, struct cfloat *basis, struct tridiagonal *matrix)
{
    const size_t length = search->rows.length;
    const struct cfloat *last = basis + matrix->order * length;
    struct cfloat *next = basis + (matrix->order + 1) * length;

    if (matrix->order > 0)
        pairs_multiply(next, (struct cfloat){(float)-matrix->beside[matrix->order - 1]},
                       last - length, length);
    else
        memset(next, 0, length * sizeof *next);
    WIDEST(covariance_product)(search->rows, last, search->weight, next);

    const float diagonal = pairs_inner(last, next, length).re;
    pairs_add(next, (struct cfloat){-diagonal}, last, length);
    tridiagonal_add_row(matrix, diagonal, finish_vector(search, next));
}

LANEWISE bool is_found(struct tridiagonal *matrix, double tolerance)
{
    const double beside = matrix->beside[matrix->order - 1];
    const double last_share = tridiagonal_solve(matrix);
    const double most =
        matrix->value *
        (matrix->order < LEAST_STEPS ? fmin(tolerance, EARLY_TOLERANCE) : tolerance);

    return beside * beside * last_share < most * most ||
           beside <= LEAST_BESIDE * matrix->value + LEAST_POWER / 10 ||
           matrix->order == TRIDIAGONAL_MAX_ORDER;
}

VECTORIZED static void find_layer(const struct reduction *reduction, const struct search *search,
                                  struct cfloat *layer)
{
    struct tridiagonal matrix;
    struct cfloat factors[TRIDIAGONAL_MAX_ORDER];

    matrix.order = 0;
    make_start(search, reduction->basis, layer);
    do
        extend(search, reduction->basis, &matrix);
    while (!is_found(&matrix, reduction->tolerance));
    for (size_t i = 0; i < matrix.order; i++)
        factors[i] = (struct cfloat){(float)matrix.vector[i]};
    combine((struct combination){factors, reduction->basis, matrix.order, search->rows.length},
            layer);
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

    const bool is_extreme = energy > MOST_ENERGY || energy < 1 / MOST_ENERGY;
    if (is_extreme) {
        vector_direction(&reduction->rows->re, &rows.entries->re, energy, rows.count * length);
        rows.entries = reduction->rows;
    }

    const float weight = is_extreme ? 1 : (float)(1 / energy);
    for (size_t rank = 0; rank < reduction->layer_count && rank < rows.count; rank++) {
        struct cfloat *layer = layers + rank * length;

        find_layer(reduction, &(struct search){rows, weight, layers, rank}, layer);

        const float power =
            orthonormalize(layer, layers, rank, length) ? weight * rows_align(rows, layer) : 0;
        if (power < LEAST_POWER) {
            memset(layer, 0, length * sizeof *layer);
            return;
        }
        powers[rank] = rank ? fmin(power * energy, powers[rank - 1]) : power * energy;
    }
}
