/* Jacobi's method, spread over time. To halve its memory, the Hermitian matrix is held as a real
 * one, whose entries are the real part plus the imaginary part. */
#include "adaptive/format/learner.h"

#define STRANDS        FORMAT(8)
#define LEAST_VARIANCE FORMAT(0x1p-20F) /* that a rotation leaves */

/* One of the basis's vectors, or of the matrix's rows. */
struct parts {
    float *re, *im;
};

size_t learner_size(size_t order)
{
    return sizeof(struct learner) + 3 * order * order * sizeof(float);
}

static size_t vector_at(const struct learner *learner, size_t index)
{
    return (learner->order + 2 * index) * learner->order;
}

static struct parts vector_of(struct learner *learner, size_t index)
{
    float *re = learner->numbers + vector_at(learner, index);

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

/* In strands, so that compilers can vectorize it without changing the order of the sums. */
static float dot(const float *x, const float *y, size_t count)
{
    float strands[STRANDS] = {0};
    float sum = 0;
    size_t i = 0;

    for (; i + STRANDS <= count; i += STRANDS)
        for (size_t k = 0; k < STRANDS; k++)
            strands[k] += x[i + k] * y[i + k];
    for (; i < count; i++)
        sum += x[i] * y[i];
    for (size_t k = 0; k < STRANDS; k++)
        sum += strands[k];
    return sum;
}

/* `x` has the parts re, im and -re, so that each part of the result is one long product. */
static struct cfloat along(const struct learner *learner, size_t index, const float *x)
{
    const float *vector = learner->numbers + vector_at(learner, index);
    const size_t order = learner->order;

    return (struct cfloat){dot(vector, x, 2 * order), dot(vector, x + order, 2 * order)};
}

static void add_vector(const struct learner *learner, size_t index, struct cfloat factor,
                       float *restrict sum)
{
    const size_t order = learner->order;
    const float *re = learner->numbers + vector_at(learner, index);
    const float *im = re + order;

    for (size_t i = 0; i < order; i++) {
        sum[i] += factor.re * re[i] - factor.im * im[i];
        sum[order + i] += factor.re * im[i] + factor.im * re[i];
    }
}

void learner_to_basis(const struct learner *learner, struct cfloat *vector, size_t stride)
{
    const size_t order = learner->order;
    float x[3 * MAX_LEARNED];

    for (size_t i = 0; i < order; i++) {
        x[i] = vector[i * stride].re;
        x[order + i] = vector[i * stride].im;
        x[2 * order + i] = -x[i];
    }
    for (size_t i = 0; i < order; i++)
        vector[i * stride] = along(learner, i, x);
}

void learner_from_basis(const struct learner *learner, struct cfloat *vector, size_t stride)
{
    const size_t order = learner->order;
    float sum[2 * MAX_LEARNED] = {0};

    for (size_t i = 0; i < order; i++)
        if (vector[i * stride].re != 0 || vector[i * stride].im != 0)
            add_vector(learner, i, vector[i * stride], sum);
    for (size_t i = 0; i < order; i++)
        vector[i * stride] = (struct cfloat){sum[i], sum[order + i]};
}

void learner_add(struct learner *learner, float kept, const struct cfloat *x, const float *diagonal,
                 size_t stride)
{
    const size_t order = learner->order;
    float differences[MAX_LEARNED];
    float sums[MAX_LEARNED];

    for (size_t i = 0; i < order; i++) {
        differences[i] = x[i * stride].re - x[i * stride].im;
        sums[i] = x[i * stride].re + x[i * stride].im;
    }
    for (size_t i = 0; i < order; i++) {
        float *restrict row = learner->numbers + i * order;
        const struct cfloat factor = x[i * stride];

        for (size_t k = 0; k < order; k++)
            row[k] = snapped(kept * row[k] + (factor.re * differences[k] + factor.im * sums[k]));
        row[i] += diagonal[i * stride];
    }
}

static void read_row(const struct learner *learner, size_t index, struct parts row)
{
    const size_t order = learner->order;

    for (size_t k = 0; k < order; k++) {
        const float here = learner->numbers[index * order + k];
        const float mirrored = learner->numbers[k * order + index];

        row.re[k] = 0.5F * (here + mirrored);
        row.im[k] = 0.5F * (here - mirrored);
    }
}

static void write_row(struct learner *learner, size_t index, struct parts row)
{
    const size_t order = learner->order;

    for (size_t k = 0; k < order; k++)
        learner->numbers[index * order + k] = row.re[k] + row.im[k];
    for (size_t k = 0; k < order; k++)
        learner->numbers[k * order + index] = row.re[k] - row.im[k];
}

/* (x, y) becomes (c x + s y, c y - conj(s) x). */
static void rotate(float *restrict x_re, float *restrict x_im, float *restrict y_re,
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
static void decorrelate(struct learner *learner, size_t p, size_t q, struct parts row)
{
    float numbers[2][MAX_LEARNED];
    const struct parts other = {numbers[0], numbers[1]};
    const struct cfloat entry = {row.re[q], row.im[q]};
    const double first = learner_variance(learner, p);
    const double second = learner_variance(learner, q);
    const double energy = (double)entry.re * entry.re + (double)entry.im * entry.im;
    const double half_gap = (first - second) / 2;
    const double root = sqrt(half_gap * half_gap + energy);
    const double slope =
        1 / (half_gap >= 0 ? half_gap + root : half_gap - root); /* tan / |entry| */
    const double cosine = 1 / sqrt(1 + slope * slope * energy);
    const struct cfloat sine = cfloat_scaled(entry, (float)(cosine * slope));

    read_row(learner, q, other);
    rotate(row.re, row.im, other.re, other.im, (float)cosine, sine, learner->order);
    row.re[q] = row.im[q] = row.im[p] = other.re[p] = other.im[p] = other.im[q] = 0;
    row.re[p] = clamped((float)(first + slope * energy), LEAST_VARIANCE, INFINITY);
    other.re[q] = clamped((float)(second - slope * energy), LEAST_VARIANCE, INFINITY);
    write_row(learner, p, row);
    write_row(learner, q, other);

    const struct parts x = vector_of(learner, p);
    const struct parts y = vector_of(learner, q);
    rotate(x.re, x.im, y.re, y.im, (float)cosine, cfloat_conjugate(sine), learner->order);
}

/* Rounding would otherwise bend the basis, over some billions of rotations. */
static void mend(struct learner *learner, size_t index, size_t other)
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

void learner_improve(struct learner *learner, size_t row_count, float least)
{
    const size_t order = learner->order;
    float numbers[2][MAX_LEARNED];
    const struct parts row = {numbers[0], numbers[1]};
    float inverses[MAX_LEARNED];
    float strengths[MAX_LEARNED];

    for (size_t k = 0; k < order; k++)
        inverses[k] = 1 / learner_variance(learner, k);
    for (; row_count > 0; row_count--) {
        const size_t p = learner->next_row = next_index(learner, learner->next_row);
        float most = least * learner_variance(learner, p);
        size_t q = p;

        read_row(learner, p, row);
        for (size_t k = 0; k < order; k++)
            strengths[k] = (row.re[k] * row.re[k] + row.im[k] * row.im[k]) * inverses[k];
        strengths[p] = 0;
        for (size_t k = 0; k < order; k++) {
            if (strengths[k] > most) {
                most = strengths[k];
                q = k;
            }
        }
        if (q == p)
            continue;
        decorrelate(learner, p, q, row);
        inverses[p] = 1 / learner_variance(learner, p);
        inverses[q] = 1 / learner_variance(learner, q);
    }
    learner->next_mended = next_index(learner, learner->next_mended);
    if (learner->next_mended == 0)
        learner->next_partner = next_index(learner, learner->next_partner);
    mend(learner, learner->next_mended, learner->next_partner);
}
