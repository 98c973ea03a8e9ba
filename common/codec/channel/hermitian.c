/* Householder's reflections make the matrix tridiagonal, and each is kept in the column that it has
 * cleared. The sums run down whole columns, so the lanes seldom have to be added up. */
#include "channel/hermitian.h"

#define BATCH   32     /* vectors whose outer products are summed in registers */
#define CLEARED 1e-24F /* the energy of a column that needs no reflection */

static size_t width_of(size_t order)
{
    return (order + LANES - 1) / LANES;
}

void hermitian_init(struct hermitian *matrix, size_t most_order, struct pool *pool)
{
    const size_t width = width_of(most_order);

    matrix->columns = pool_take(pool, most_order * width, sizeof *matrix->columns);
    matrix->vector = pool_take(pool, width, sizeof *matrix->vector);
    matrix->work = pool_take(pool, BATCH * width, sizeof *matrix->work);
    matrix->phases = pool_take(pool, most_order, sizeof *matrix->phases);
    tridiagonal_init(&matrix->tridiagonal, most_order, pool);
}

LANEWISE void set_entry(struct cfloats *vector, size_t index, struct cfloat value)
{
    vector[index / LANES].re[index % LANES] = value.re;
    vector[index / LANES].im[index % LANES] = value.im;
}

/* These two work on the groups of entries from `first` on. x += factor y */
LANEWISE void add_vector(const struct hermitian *matrix, size_t first, struct cfloats *x,
                         struct cfloat factor, const struct cfloats *y)
{
    for (size_t i = first; i < matrix->width; i++)
        x[i] = cfloats_sum(x[i], cfloats_product(cfloats_all(factor), y[i]));
}

/* x^H y */
LANEWISE struct cfloat match(const struct hermitian *matrix, size_t first, const struct cfloats *x,
                             const struct cfloats *y)
{
    struct cfloats sums = {0};

    for (size_t i = first; i < matrix->width; i++)
        sums = cfloats_sum(sums, cfloats_match(x[i], y[i]));
    return cfloats_total(sums);
}

/* Adds the outer products of the first `count` vectors in `work`. */
LANEWISE void add_batch(const struct hermitian *matrix, size_t count)
{
    const size_t width = matrix->width;

    for (size_t column = 0; column < matrix->order; column++) {
        for (size_t i = 0; i < width; i++) {
            struct cfloats sum = matrix->columns[column * width + i];

            for (const struct cfloats *x = matrix->work; x < matrix->work + count * width;
                 x += width)
                sum =
                    cfloats_sum(sum, cfloats_match(cfloats_all(hermitian_entry(x, column)), x[i]));
            matrix->columns[column * width + i] = sum;
        }
    }
}

LANEWISE void fill(const struct hermitian *matrix, struct outer_products products)
{
    memset(matrix->columns, 0, matrix->order * matrix->width * sizeof *matrix->columns);
    for (size_t first = 0; first < products.count; first += BATCH) {
        const size_t count = products.count - first < BATCH ? products.count - first : BATCH;

        for (size_t k = 0; k < count; k++) {
            const struct cfloat *entries = products.entries + (first + k) * products.vector_stride;
            struct cfloats *x = matrix->work + k * matrix->width;

            x[matrix->width - 1] = (struct cfloats){0};
            for (size_t i = 0; i < matrix->order; i++)
                set_entry(x, i, entries[i * products.entry_stride]);
        }
        add_batch(matrix, count);
    }
}

/* Applies I - v v^H to both sides of the rows and columns from `top` on, for |v|^2 = 2. */
LANEWISE void reflect(const struct hermitian *matrix, size_t top, const struct cfloats *v)
{
    const size_t first = top / LANES;
    struct cfloats *w = matrix->work;

    memset(w, 0, matrix->width * sizeof *w);
    for (size_t i = top; i < matrix->order; i++)
        add_vector(matrix, first, w, hermitian_entry(v, i), matrix->columns + i * matrix->width);
    add_vector(matrix, first, w, (struct cfloat){-match(matrix, first, v, w).re / 2}, v);
    for (size_t i = top; i < matrix->order; i++) {
        struct cfloats *column = matrix->columns + i * matrix->width;
        const struct cfloats of_v = cfloats_all(hermitian_entry(v, i));
        const struct cfloats of_w = cfloats_all(hermitian_entry(w, i));

        for (size_t k = first; k < matrix->width; k++)
            column[k] = cfloats_difference(
                column[k], cfloats_sum(cfloats_match(of_w, v[k]), cfloats_match(of_v, w[k])));
    }
}

/* Turns what lies under a column's diagonal into its reflection, and returns the one entry that the
 * reflection leaves there. */
LANEWISE struct cfloat make_reflection(const struct hermitian *matrix, size_t index)
{
    struct cfloats *v = matrix->columns + index * matrix->width;
    const size_t top = index + 1;

    for (size_t i = top / LANES * LANES; i < top; i++)
        set_entry(v, i, (struct cfloat){0});

    const float energy = match(matrix, top / LANES, v, v).re;
    if (energy < CLEARED) {
        memset(v, 0, matrix->width * sizeof *v);
        return (struct cfloat){0};
    }

    const struct cfloat head = hermitian_entry(v, top);
    const float size = sqrtf(cfloat_energy(head));
    const float norm = sqrtf(energy);
    const struct cfloat step =
        size > 1e-6F * norm ? cfloat_scaled(head, norm / size) : (struct cfloat){norm};
    set_entry(v, top, cfloat_sum(head, step));
    for (size_t i = top / LANES; i < matrix->width; i++)
        v[i] = cfloats_scaled(v[i], floats_all(1 / sqrtf(energy + size * norm)));
    return cfloat_scaled(step, -1);
}

VECTORIZED void hermitian_set(struct hermitian *matrix, struct outer_products products)
{
    matrix->order = matrix->tridiagonal.order = products.order;
    matrix->width = width_of(products.order);
    matrix->vector[matrix->width - 1] = (struct cfloats){0};

    const struct hermitian copy = *matrix; /* which the stores below cannot change */
    struct cfloat phase = {1, 0};

    fill(&copy, products);
    for (size_t i = 0; i < copy.order; i++) {
        const struct cfloats *column = copy.columns + i * copy.width;

        copy.tridiagonal.diagonal[i] = hermitian_entry(column, i).re;
        copy.phases[i] = phase;
        if (i + 1 == copy.order)
            break;

        const struct cfloat below = make_reflection(&copy, i);
        const float size = sqrtf(cfloat_energy(below));
        copy.tridiagonal.beside[i] = size;
        if (size > 0) {
            phase = cfloat_product(phase, cfloat_scaled(below, 1 / size));
            reflect(&copy, i + 1, column);
        }
    }
}

VECTORIZED void hermitian_solve(struct hermitian *matrix, size_t rank)
{
    const double *real = tridiagonal_solve(&matrix->tridiagonal, rank);

    for (size_t i = 0; i < matrix->order; i++)
        set_entry(matrix->vector, i, cfloat_scaled(matrix->phases[i], (float)real[i]));
    for (size_t top = matrix->order - 1; top > 0; top--) {
        const struct cfloats *v = matrix->columns + (top - 1) * matrix->width;

        add_vector(matrix, top / LANES, matrix->vector,
                   cfloat_scaled(match(matrix, top / LANES, v, matrix->vector), -1), v);
    }
}
