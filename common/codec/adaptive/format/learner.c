/* Jacobi's method, a few rotations at a time. To halve its memory, the Hermitian matrix is held as
 * a real one, whose entries are the real part plus the imaginary part. */
#include "adaptive/format/learner.h"

#define LEAST_VARIANCE FORMAT(0x1p-20F) /* on the diagonal after a rotation */

/* One of the basis's vectors, or of the matrix's rows. */
struct parts {
    float *re, *im;
};

size_t learner_size(size_t order)
{
    return sizeof(struct learner) + (3 * order * order + LANES) * sizeof(float);
}

static struct parts vector_of(struct learner *learner, size_t index)
{
    float *re = (float *)unitary_vector(learner_basis(learner), index);

    return (struct parts){re, re + learner->order};
}

void learner_init(struct learner *learner, size_t order, float weight)
{
    memset(learner, 0, learner_size(order));
    learner->order = (unsigned)order;
    for (size_t i = 0; i < order; i++) {
        learner->numbers[i * (order + 1)] = weight / (float)order;
        vector_of(learner, i).re[i] = 1;
    }
}

/* Keeps BASIS_STRANDS partial sums, so that compilers can vectorize it without reordering. */
LANEWISE float dot(const float *x, const float *y, size_t count)
{
    float strands[BASIS_STRANDS] = {0};
    float sum = 0;
    size_t i = 0;

    for (; i + BASIS_STRANDS <= count; i += BASIS_STRANDS)
        for (size_t k = 0; k < BASIS_STRANDS; k++)
            strands[k] += x[i + k] * y[i + k];
    for (; i < count; i++)
        sum += x[i] * y[i];
    for (size_t k = 0; k < BASIS_STRANDS; k++)
        sum += strands[k];
    return sum;
}

/* `x` has the parts re, im and -re, so that each part of the result is one long product. */
LANEWISE struct cfloat along(const struct learner *learner, size_t index, const float *x)
{
    const float *vector = unitary_vector(learner_basis(learner), index);
    const size_t order = learner->order;

    return (struct cfloat){dot(vector, x, 2 * order), dot(vector, x + order, 2 * order)};
}

LANEWISE void add_vector(const struct learner *learner, size_t index, struct cfloat factor,
                         float *restrict sum)
{
    const size_t order = learner->order;
    const float *re = unitary_vector(learner_basis(learner), index);
    const float *im = re + order;

    for (size_t i = 0; i < order; i++) {
        sum[i] += factor.re * re[i] - factor.im * im[i];
        sum[order + i] += factor.re * im[i] + factor.im * re[i];
    }
}

LANEWISE void read_row(const struct learner *learner, size_t index, struct parts row)
{
    const size_t order = learner->order;

    for (size_t k = 0; k < order; k++) {
        const float here = learner->numbers[index * order + k];
        const float mirrored = learner->numbers[k * order + index];

        row.re[k] = 0.5F * (here + mirrored);
        row.im[k] = 0.5F * (here - mirrored);
    }
}

/* The four entries where rows and columns p and q cross are left for the caller to set. */
LANEWISE void write_rows(struct learner *learner, size_t p, struct parts x, size_t q,
                         struct parts y)
{
    const size_t order = learner->order;
    float *row = learner->numbers;

    for (size_t k = 0; k < order; k++)
        row[p * order + k] = x.re[k] + x.im[k];
    for (size_t k = 0; k < order; k++)
        row[q * order + k] = y.re[k] + y.im[k];
    for (size_t k = 0; k < order; k++) {
        x.re[k] -= x.im[k];
        y.re[k] -= y.im[k];
    }
    UNROLLED
    for (size_t k = 0; k < order; k++, row += order) {
        row[p] = x.re[k];
        row[q] = y.re[k];
    }
}

/* (x, y) becomes (c x + s y, c y - conj(s) x). */
LANEWISE void rotate(float *restrict x_re, float *restrict x_im, float *restrict y_re,
                     float *restrict y_im, float c, struct cfloat s, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct cfloat x = {x_re[i], x_im[i]};
        const struct cfloat y = {y_re[i], y_im[i]};

        x_re[i] = snapped(c * x.re + (s.re * y.re - s.im * y.im));
        x_im[i] = snapped(c * x.im + (s.re * y.im + s.im * y.re));
        y_re[i] = snapped(c * y.re - (s.re * x.re + s.im * x.im));
        y_im[i] = snapped(c * y.im - (s.re * x.im - s.im * x.re));
    }
}

/* Makes entry q of row p zero, by the smaller of the two angles that do. */
LANEWISE void decorrelate(struct learner *learner, size_t p, size_t q, struct parts row)
{
    const size_t order = learner->order;
    float *matrix = learner->numbers;
    ALIGNED float numbers[2][MAX_LEARNED];
    const struct parts other = {numbers[0], numbers[1]};
    const struct cfloat entry = {row.re[q], row.im[q]};
    const double first = learner_variance(learner, p);
    const double second = learner_variance(learner, q);
    const double energy = (double)entry.re * entry.re + (double)entry.im * entry.im;
    const double half_gap = (first - second) / 2;
    const double root = sqrt(half_gap * half_gap + energy);
    const double slope = 1 / (half_gap + copysign(root, half_gap)); /* tan / |entry| */
    const double cosine = 1 / sqrt(1 + slope * slope * energy);
    const struct cfloat sine = cfloat_scaled(entry, (float)(cosine * slope));

    read_row(learner, q, other);
    rotate(row.re, row.im, other.re, other.im, (float)cosine, sine, order);
    write_rows(learner, p, row, q, other);
    matrix[p * order + q] = matrix[q * order + p] = 0;
    matrix[p * (order + 1)] = clamped((float)(first + slope * energy), LEAST_VARIANCE, INFINITY);
    matrix[q * (order + 1)] = clamped((float)(second - slope * energy), LEAST_VARIANCE, INFINITY);

    const struct parts x = vector_of(learner, p);
    const struct parts y = vector_of(learner, q);
    rotate(x.re, x.im, y.re, y.im, (float)cosine, cfloat_conjugate(sine), order);
}

/* Makes vector `index` orthogonal to vector `other`, and of unit norm. Otherwise rounding errors
 * would add up over billions of rotations. */
LANEWISE void reorthonormalize(struct learner *learner, size_t index, size_t other)
{
    const size_t order = learner->order;
    const struct parts vector = vector_of(learner, index);
    float x[3 * MAX_LEARNED];

    memcpy(x, vector.re, 2 * order * sizeof *x);
    for (size_t i = 0; i < order; i++)
        x[2 * order + i] = -x[i];
    if (other != index)
        add_vector(learner, other, cfloat_scaled(along(learner, other, x), -1), x);

    const float factor = 1 / sqrtf(dot(x, x, 2 * order));
    for (size_t i = 0; i < 2 * order; i++)
        vector.re[i] = snapped(factor * x[i]);
}

static unsigned next_index(const struct learner *learner, unsigned index)
{
    return index + 1 < learner->order ? index + 1 : 0;
}

VECTORIZED void learner_improve(struct learner *learner, size_t row_count, float least)
{
    const size_t order = learner->order;
    ALIGNED float numbers[2][MAX_LEARNED];
    const struct parts row = {numbers[0], numbers[1]};
    float inverses[MAX_LEARNED];
    float strengths[MAX_LEARNED];

    for (size_t k = 0; k < order; k++)
        inverses[k] = 1 / learner_variance(learner, k);
    for (; row_count > 0; row_count--) {
        const size_t p = learner->next_row = next_index(learner, learner->next_row);

        inverses[p] = 0; /* excludes the diagonal entry */
        read_row(learner, p, row);
        for (size_t k = 0; k < order; k++)
            strengths[k] = (row.re[k] * row.re[k] + row.im[k] * row.im[k]) * inverses[k];

        const float most = greatest(strengths, order);
        if (most > least * learner_variance(learner, p)) {
            const size_t q = first_place_of(most, strengths, order);

            decorrelate(learner, p, q, row);
            inverses[q] = 1 / learner_variance(learner, q);
        }
        inverses[p] = 1 / learner_variance(learner, p);
    }
    learner->next_normalized = next_index(learner, learner->next_normalized);
    if (learner->next_normalized == 0)
        learner->next_partner = next_index(learner, learner->next_partner);
    reorthonormalize(learner, learner->next_normalized, learner->next_partner);
}
