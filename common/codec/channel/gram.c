/* Householder's reflections give G = Q T Q^H, with T real and tridiagonal. A system in T + shift I
 * then takes one pass, whatever the shift. Only if an eigenvalue may be negligible is T made
 * diagonal, by implicit QR steps with Wilkinson's shift.
 *
 * reduction.c is for a few strong eigenvectors. Its single precision cannot resolve an eigenvalue
 * of a millionth of the largest. */
#include "gram.h"

#include <stdlib.h>

#include "numeric/floats.h"
#include "numeric/vector.h"

#define BATCH      32    /* vectors whose outer products are summed in registers */
#define ROUNDING   1e-16 /* an entry under this share of the trace is left out */
#define MOST_STEPS 30    /* of QR for each eigenvalue; about 2 do it */
#define CACHE_LINE 64

typedef double doubles __attribute__((vector_size(2 * sizeof(double complex))));

struct gram {
    size_t order, stride, rank;
    double trace;
    double shift;            /* for which the pivots hold */
    double complex *columns; /* of G, and after gram_load() of Q^H */
    double complex *basis;   /* the columns of Q */
    double complex *work;    /* BATCH vectors */
    double *diagonal, *beside, *inverse_pivots, *multipliers;
};

struct gram *gram_create(size_t most_order)
{
    const size_t stride = gram_stride(most_order);
    struct gram *gram = calloc(1, sizeof *gram);

    if (!gram)
        return NULL;
    gram->columns =
        aligned_alloc(CACHE_LINE, (2 * most_order + BATCH) * stride * sizeof *gram->columns);
    gram->diagonal = calloc(4 * stride, sizeof *gram->diagonal);
    if (!gram->columns || !gram->diagonal) {
        gram_destroy(gram);
        return NULL;
    }
    gram->basis = gram->columns + most_order * stride;
    gram->work = gram->basis + most_order * stride;
    gram->beside = gram->diagonal + stride;
    gram->inverse_pivots = gram->beside + stride;
    gram->multipliers = gram->inverse_pivots + stride;
    return gram;
}

void gram_destroy(struct gram *gram)
{
    if (!gram)
        return;
    free(gram->columns);
    free(gram->diagonal);
    free(gram);
}

LANEWISE double energy_of(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

LANEWISE doubles load(const double complex *from)
{
    doubles loaded;

    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

LANEWISE void store(double complex *to, doubles a)
{
    memcpy(to, &a, sizeof a);
}

/* `count` vectors, each with a factor. */
struct terms {
    const double complex *vectors, *factors;
    size_t count, vector_stride, factor_stride;
};

/* What is done with a sum of terms. The last two take the factors' conjugates. */
enum use { SET, ADD_CONJUGATED, SUBTRACT_CONJUGATED };

/* On 2 `width` entries. The factors' two parts have a sum each, which are joined at the end. */
LANEWISE void combine_block(double complex *x, enum use use, struct terms terms, size_t first,
                            size_t width)
{
    doubles by_re[4] = {0};
    doubles by_im[4] = {0};

    for (size_t k = 0; k < terms.count; k++) {
        const double complex factor = terms.factors[k * terms.factor_stride];

        UNROLLED
        for (size_t i = 0; i < width; i++) {
            const doubles y = load(terms.vectors + k * terms.vector_stride + first + 2 * i);

            by_re[i] = k ? by_re[i] + creal(factor) * y : creal(factor) * y;
            by_im[i] = k ? by_im[i] + cimag(factor) * y : cimag(factor) * y;
        }
    }
    UNROLLED
    for (size_t i = 0; i < width; i++) {
        double complex *place = x + first + 2 * i;
        const doubles turned =
            (doubles){by_im[i][1], by_im[i][0], by_im[i][3], by_im[i][2]} * (doubles){-1, 1, -1, 1};

        if (use == SET)
            store(place, by_re[i] + turned);
        else if (use == ADD_CONJUGATED)
            store(place, load(place) + (by_re[i] - turned));
        else
            store(place, load(place) - (by_re[i] - turned));
    }
}

/* On the entries from `first` up to `end`, both rounded outward to a multiple of 4. */
LANEWISE void combine(double complex *x, enum use use, struct terms terms, size_t first, size_t end)
{
    for (first -= first % 4; first + 4 < end; first += 8)
        combine_block(x, use, terms, first, 4);
    if (first < end)
        combine_block(x, use, terms, first, 2);
}

LANEWISE void resize(struct gram *gram, size_t order)
{
    gram->order = order;
    gram->stride = gram_stride(order);
    memset(gram->columns, 0, order * gram->stride * sizeof *gram->columns);
}

/* Adds x x^H to the lower triangle, for `count` vectors that are a stride apart. */
LANEWISE void add_outer_products(const struct gram *gram, const double complex *x, size_t count)
{
    const size_t order = gram->order;
    const size_t stride = gram->stride;

    for (size_t i = 0; i < order; i++)
        combine(gram->columns + i * stride, ADD_CONJUGATED,
                (struct terms){x, x + i, count, stride, stride}, i, order);
}

/* Puts `count` columns of F^H in `out`, from column `first` on, and pads them with zeros. */
LANEWISE void transpose(struct gram_columns f, size_t first, size_t count, double complex *out)
{
    const size_t stride = gram_stride(f.count);

    for (size_t k = 0; k < f.count; k++)
        for (size_t i = 0; i < count; i++)
            out[i * stride + k] = conj(f.entries[k * gram_stride(f.length) + first + i]);
    for (size_t k = f.count; k < gram_padded(f.count); k++)
        for (size_t i = 0; i < count; i++)
            out[i * stride + k] = 0;
}

VECTORIZED static void fill(struct gram *gram, struct gram_columns f)
{
    const bool is_wide = f.count > f.length;
    const size_t total = is_wide ? f.count : f.length;

    resize(gram, is_wide ? f.length : f.count);
    for (size_t first = 0; first < total; first += BATCH) {
        const size_t count = total - first < BATCH ? total - first : BATCH;

        if (!is_wide)
            transpose(f, first, count, gram->work);
        add_outer_products(gram, is_wide ? f.entries + first * gram->stride : gram->work, count);
    }
}

/* With H = I - v v^H and |v|^2 = 2, makes G into H G H and Q into Q H. The vector v begins `work`,
 * and is zero before entry `top`. */
LANEWISE void reflect(const struct gram *gram, size_t top)
{
    const size_t order = gram->order;
    const size_t stride = gram->stride;
    double complex *columns = gram->columns;
    double complex *basis = gram->basis;
    double complex *v = gram->work;
    double complex *w = v + stride;
    double complex *u = w + stride;
    double along = 0;

    combine(w, SET, (struct terms){columns + top * stride, v + top, order - top, stride, 1}, top,
            order);
    combine(u, SET, (struct terms){basis + top * stride, v + top, order - top, stride, 1}, 0,
            order);
    for (size_t i = top; i < order; i++)
        along += creal(v[i]) * creal(w[i]) + cimag(v[i]) * cimag(w[i]);
    for (size_t i = top - top % 4; i < order; i += 2)
        store(w + i, load(w + i) - along / 2 * load(v + i));
    for (size_t i = top; i < order; i++) {
        const double complex factors[] = {w[i], v[i]};

        combine(columns + i * stride, SUBTRACT_CONJUGATED, (struct terms){v, factors, 2, stride, 1},
                top, order);
        combine(basis + i * stride, SUBTRACT_CONJUGATED, (struct terms){u, factors + 1, 1}, 0,
                order);
    }
}

/* Clears the column that is before `top` under entry `top`. Returns the direction of that entry,
 * and puts its size in T. */
LANEWISE struct phasor clear_column(const struct gram *gram, size_t top)
{
    const double complex *column = gram->columns + (top - 1) * gram->stride;
    const double least = ROUNDING * gram->trace;
    const double size = sqrt(energy_of(column[top]));
    const double complex direction = size > least ? column[top] * (1 / size) : 1;
    double complex *v = gram->work;
    double rest = 0;

    for (size_t i = top + 1; i < gram->order; i++)
        rest += energy_of(column[i]);

    const double norm = gram->beside[top - 1] = sqrt(energy_of(column[top]) + rest);
    if (rest <= least * least)
        return (struct phasor){creal(direction), cimag(direction)};

    const double complex head = (size + norm) * direction;
    const double scale = 1 / sqrt(norm * (norm + size));
    for (size_t i = top - top % 4; i < gram_padded(gram->order); i++)
        v[i] = i > top && i < gram->order ? scale * column[i] : 0;
    v[top] = scale * head;
    reflect(gram, top);
    return (struct phasor){-creal(direction), -cimag(direction)};
}

/* From G's lower triangle. Each column of Q is turned so that T comes out real. */
VECTORIZED static void make_tridiagonal(struct gram *gram)
{
    const size_t order = gram->order;
    const size_t stride = gram->stride;
    struct phasor phase = {1, 0};

    memset(gram->basis, 0, order * stride * sizeof *gram->basis);
    gram->trace = 0;
    for (size_t i = 0; i < order; i++) {
        gram->trace += creal(gram->columns[i * stride + i]);
        gram->basis[i * stride + i] = 1;
        for (size_t k = 0; k < i; k++)
            gram->columns[i * stride + k] = conj(gram->columns[k * stride + i]);
    }
    for (size_t i = 0; i < order; i++) {
        const double complex turn = __builtin_complex(phase.re, phase.im);
        double complex *vector = gram->basis + i * stride;

        combine(vector, SET, (struct terms){vector, &turn, 1}, 0, order);
        gram->diagonal[i] = creal(gram->columns[i * stride + i]);
        gram->beside[i] = 0;
        if (i + 1 < order)
            phase = phasor_product(phase, clear_column(gram, i + 1));
    }
}

/* Of Q's columns a and b. */
LANEWISE void rotate(const struct gram *gram, size_t a, size_t b, double cosine, double sine)
{
    double complex *x = gram->basis + a * gram->stride;
    double complex *y = gram->basis + b * gram->stride;

    for (const double complex *end = x + gram->order; x < end; x += 2, y += 2) {
        const doubles of_x = load(x);
        const doubles of_y = load(y);

        store(x, cosine * of_x + sine * of_y);
        store(y, cosine * of_y - sine * of_x);
    }
}

/* On T's rows from `first` to `last`. Each rotation moves the entry outside the band down a row. */
LANEWISE void qr_step(const struct gram *gram, size_t first, size_t last)
{
    double *diagonal = gram->diagonal;
    double *beside = gram->beside;
    const double gap = (diagonal[last - 1] - diagonal[last]) / 2;
    const double square = beside[last - 1] * beside[last - 1];
    double inside =
        diagonal[first] - diagonal[last] + square / (gap + copysign(sqrt(gap * gap + square), gap));
    double outside = beside[first];

    for (size_t i = first; i < last; i++) {
        const double norm = sqrt(inside * inside + outside * outside);
        const double cosine = norm > 0 ? inside / norm : 1;
        const double sine = norm > 0 ? outside / norm : 0;
        const double mixed = sine * (diagonal[i + 1] - diagonal[i]) + 2 * cosine * beside[i];

        if (i > first)
            beside[i - 1] = norm;
        diagonal[i] += sine * mixed;
        diagonal[i + 1] -= sine * mixed;
        inside = beside[i] = cosine * mixed - beside[i];
        outside = sine * beside[i + 1];
        beside[i + 1] *= cosine;
        rotate(gram, i, i + 1, cosine, sine);
    }
}

LANEWISE void sort(const struct gram *gram)
{
    for (size_t i = 0; i < gram->order; i++) {
        const double value = gram->diagonal[i];
        size_t largest = i;

        for (size_t k = i + 1; k < gram->order; k++)
            largest = gram->diagonal[k] > gram->diagonal[largest] ? k : largest;
        if (largest != i) {
            gram->diagonal[i] = gram->diagonal[largest];
            gram->diagonal[largest] = value;
            rotate(gram, i, largest, 0, 1);
        }
    }
}

/* Leaves the eigenvalues in T, largest first, and their vectors in Q. */
VECTORIZED static void make_diagonal(const struct gram *gram)
{
    for (size_t last = gram->order; last-- > 1; gram->beside[last - 1] = 0) {
        for (int step = 0; step < MOST_STEPS; step++) {
            size_t first = last;

            while (first > 0 && fabs(gram->beside[first - 1]) > ROUNDING * gram->trace)
                first--;
            if (first == last)
                break;
            qr_step(gram, first, last);
        }
    }
    sort(gram);
}

/* Factors T + shift I as L D L^T, up to the rank. Returns whether it is positive definite. */
LANEWISE bool factor(struct gram *gram, double shift)
{
    bool is_definite = true;
    double carried = 0;

    for (size_t i = 0; i < gram->rank; i++) {
        const double pivot = gram->diagonal[i] + shift - carried;

        is_definite &= pivot > 0;
        gram->inverse_pivots[i] = 1 / pivot;
        gram->multipliers[i] = gram->beside[i] * gram->inverse_pivots[i];
        carried = gram->beside[i] * gram->multipliers[i];
    }
    gram->shift = shift;
    return is_definite;
}

size_t gram_load(struct gram *gram, struct gram_columns f, double negligible)
{
    fill(gram, f);
    make_tridiagonal(gram);
    gram->rank = gram->order;
    if (!factor(gram, -negligible * gram->trace)) { /* no eigenvalue is over the trace */
        make_diagonal(gram);
        while (gram->rank > 0 && gram->diagonal[gram->rank - 1] <= negligible * gram->diagonal[0])
            gram->rank--;
        gram->shift = NAN;
    }
    if (f.count > f.length)
        transpose((struct gram_columns){gram->basis, gram->order, gram->order}, 0, gram->order,
                  gram->columns);
    return gram->rank;
}

/* x becomes (T + shift I)^-1 x. */
LANEWISE void substitute(const struct gram *gram, double complex *x)
{
    const double *multipliers = gram->multipliers;
    double complex carried = 0;

    for (size_t i = 0; i < gram->rank; i++) {
        x[i] -= carried;
        carried = multipliers[i] * x[i];
    }
    carried = 0;
    for (size_t i = gram->rank; i-- > 0;)
        x[i] = carried = gram->inverse_pivots[i] * x[i] - multipliers[i] * carried;
}

/* The matrix is F Q (T + shift I)^-1 Q^H, or for a wide F, Q (T + shift I)^-1 Q^H F. */
VECTORIZED void gram_inverse_column(struct gram *gram, struct gram_columns f, size_t index,
                                    double shift, double complex *out)
{
    const bool is_wide = f.count > f.length;
    const size_t order = gram->order;
    const size_t stride = gram->stride;
    double complex *x = gram->work;
    double complex *y = is_wide ? out : x + stride;

    if (shift != gram->shift)
        factor(gram, shift);
    if (is_wide)
        combine(x, SET, (struct terms){gram->columns, f.entries + index * stride, order, stride, 1},
                0, gram->rank);
    else
        for (size_t i = 0; i < gram->rank; i++)
            x[i] = conj(gram->basis[i * stride + index]);
    substitute(gram, x);
    combine(y, SET, (struct terms){gram->basis, x, gram->rank, stride, 1}, 0, order);
    if (!is_wide)
        combine(out, SET, (struct terms){f.entries, y, order, gram_stride(f.length), 1}, 0,
                f.length);
}

void gram_eigenvectors(struct gram *gram, double complex *matrix, size_t order)
{
    resize(gram, order);
    for (size_t i = 0; i < order; i++)
        memcpy(gram->columns + i * gram->stride + i, matrix + i * order + i,
               (order - i) * sizeof *matrix);
    make_tridiagonal(gram);
    make_diagonal(gram);
    for (size_t i = 0; i < order; i++)
        memcpy(matrix + i * order, gram->basis + i * gram->stride, order * sizeof *matrix);
}
