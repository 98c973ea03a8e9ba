/* Fits a component to a cluster of blocks, and models how well it quantizes. */
#include "component.h"

#include <math.h>
#include <string.h>

#include "phases.h"

#define PRIOR_BLOCKS   1.0F  /* the weight of the pooled statistics in each component */
#define LEAST_VARIANCE 1e-5F /* of a coefficient, where a subband has unit norm */
#define LEVEL_STEPS    40    /* of bisection */

void moments_add(struct moments *moments, const float complex *block, struct block_shape shape)
{
    const size_t antennas = shape.antenna_count;
    const size_t subbands = shape.subband_count;
    float complex across[MOST_ANTENNAS][MOST_SUBBANDS];

    for (size_t m = 0; m < antennas; m++)
        for (size_t u = 0; u < subbands; u++)
            across[m][u] = block[u * antennas + m];
    for (size_t column = 0; column < antennas; column++)
        for (size_t row = column; row < antennas; row++)
            moments->antennas[column * antennas + row] +=
                dot(across[column], across[row], subbands);
    for (size_t column = 0; column < subbands; column++)
        for (size_t row = column; row < subbands; row++)
            moments->subbands[column * subbands + row] +=
                dot(block + column * antennas, block + row * antennas, antennas);
    moments->block_count++;
}

/* The eigenvectors of `sums` + `weight` `pooled`, as rows that are `stride` apart. It overwrites
 * `sums`. */
static void find_basis(struct gram *gram, double complex *sums, const double complex *pooled,
                       double weight, size_t count, float complex *basis, size_t stride)
{
    for (size_t i = 0; i < count * count; i++)
        sums[i] += weight * pooled[i];
    gram_eigenvectors(gram, sums, count);
    for (size_t i = 0; i < count; i++)
        for (size_t m = 0; m < count; m++)
            basis[i * stride + m] = (float complex)sums[i * count + m];
}

/* v^H R v, as a share of R's trace. */
static double share_along(const double complex *sums, const float complex *vector, size_t count)
{
    double power = 0;
    double trace = 0;

    for (size_t column = 0; column < count; column++) {
        trace += creal(sums[column * count + column]);
        for (size_t row = column; row < count; row++)
            power += (row == column ? 1 : 2) *
                     creal(conj(vector[row]) * sums[column * count + row] * vector[column]);
    }
    return fmax(0, power / trace);
}

/* Begins the variances' sums with what the pooled covariances' Kronecker product gives. */
static void set_prior(struct component *component, const struct moments *pooled)
{
    const struct block_shape shape = component->shape;
    double subband_shares[MOST_SUBBANDS];

    for (size_t t = 0; t < shape.subband_count; t++)
        subband_shares[t] =
            share_along(pooled->subbands, component->subbands[t], shape.subband_count);
    for (size_t i = 0; i < shape.antenna_count; i++) {
        const double energy =
            PRIOR_BLOCKS * (double)shape.subband_count *
            share_along(pooled->antennas, component->antennas[i], shape.antenna_count);

        for (size_t t = 0; t < shape.subband_count; t++)
            component->variances[i][t] = (float)(energy * subband_shares[t]);
    }
}

/* Each subband's part along one antenna vector. */
static void project(const struct component *component, size_t index, const float complex *block,
                    float complex *parts)
{
    const size_t count = component->shape.antenna_count;

    for (size_t u = 0; u < component->shape.subband_count; u++)
        parts[u] = dot(component->antennas[index], block + u * count, count);
}

static void add_powers(struct component *component, const float complex *block)
{
    const size_t count = component->shape.subband_count;
    float complex parts[MOST_SUBBANDS];

    for (size_t i = 0; i < component->shape.antenna_count; i++) {
        project(component, i, block, parts);
        for (size_t t = 0; t < count; t++)
            component->variances[i][t] += power_of(dot(component->subbands[t], parts, count));
    }
}

void component_fit(struct component *component, const struct sample *sample, const unsigned *labels,
                   unsigned label, const struct moments *pooled, struct moments *scratch,
                   struct gram *gram)
{
    const struct block_shape shape = sample->shape;
    const double weight = PRIOR_BLOCKS / (double)pooled->block_count;

    component->shape = shape;
    memset(scratch, 0, sizeof *scratch);
    for (size_t n = 0; n < sample->count; n++)
        if (labels[n] == label)
            moments_add(scratch, sample_block(sample, n), shape);
    find_basis(gram, scratch->antennas, pooled->antennas, weight, shape.antenna_count,
               (float complex *)component->antennas, MOST_ANTENNAS);
    find_basis(gram, scratch->subbands, pooled->subbands, weight, shape.subband_count,
               (float complex *)component->subbands, MOST_SUBBANDS);

    set_prior(component, pooled);
    for (size_t n = 0; n < sample->count; n++)
        if (labels[n] == label)
            add_powers(component, sample_block(sample, n));

    const float total = (float)scratch->block_count + PRIOR_BLOCKS;
    for (size_t i = 0; i < shape.antenna_count; i++)
        for (size_t t = 0; t < shape.subband_count; t++)
            component->variances[i][t] = component->variances[i][t] / total + LEAST_VARIANCE;
}

/* Gives out every bit that saves more distortion than `level`, and counts them. */
static size_t allot_above(struct component *component, double level)
{
    size_t total = 0;

    component->coded_count = 0;
    for (size_t i = 0; i < component->shape.antenna_count; i++) {
        for (size_t t = 0; t < component->shape.subband_count; t++) {
            const float variance = component->variances[i][t];
            uint8_t bits = 0;

            while (bits < NTCQ_MAX_BITS &&
                   variance * (adaptive_distortion(bits) - adaptive_distortion(bits + 1U)) > level)
                bits++;
            component->bits[i][t] = bits;
            component->coded_count = bits ? i + 1 : component->coded_count;
            total += bits;
        }
    }
    return total;
}

/* The codec rounds what a bit saves to a rank, as its format demands. Training need not. */
void component_allot(struct component *component, size_t bit_count)
{
    double low = LEAST_VARIANCE * adaptive_distortion(NTCQ_MAX_BITS) / 2; /* every bit saves more */
    double high = (double)component->shape.subband_count;                 /* and none this much */

    for (int step = 0; step < LEVEL_STEPS; step++) {
        const double middle = sqrt(low * high);

        if (allot_above(component, middle) > bit_count)
            low = middle;
        else
            high = middle;
    }
    allot_above(component, high);
}

/* A coded coefficient's error is taken to follow its own power and its variance by halves. */
float component_gain(const struct component *component, const float complex *block)
{
    const size_t count = component->shape.subband_count;
    float complex parts[MOST_SUBBANDS];
    float gain = 0;

    for (size_t i = 0; i < component->coded_count; i++) {
        project(component, i, block, parts);
        for (size_t t = 0; t < count; t++) {
            const uint8_t bits = component->bits[i][t];

            if (bits > 0) {
                const float power = power_of(dot(component->subbands[t], parts, count));

                gain +=
                    power - adaptive_distortion(bits) * (power + component->variances[i][t]) / 2;
            }
        }
    }
    return gain;
}

void component_rephase(const struct component *component, float complex *block)
{
    const struct block_shape shape = component->shape;
    float complex parts[MOST_SUBBANDS];
    float complex overlaps[MOST_SUBBANDS] = {0}; /* of each subband with what is captured of it */

    for (size_t i = 0; i < component->coded_count; i++) {
        project(component, i, block, parts);
        for (size_t t = 0; t < shape.subband_count; t++) {
            const uint8_t bits = component->bits[i][t];

            if (bits > 0) {
                const float complex *vector = component->subbands[t];
                const float complex captured =
                    (1 - adaptive_distortion(bits)) * dot(vector, parts, shape.subband_count);

                for (size_t u = 0; u < shape.subband_count; u++)
                    overlaps[u] += conjf(parts[u]) * vector[u] * captured;
            }
        }
    }
    for (size_t u = 0; u < shape.subband_count; u++)
        turn(block + u * shape.antenna_count, shape.antenna_count, overlaps[u]);
}

float complex component_entry(const struct component *component, size_t row, size_t column)
{
    const size_t split = component->shape.antenna_count;

    if (row < split)
        return column < split ? component->antennas[row][column] : 0;
    return column < split ? component->variances[column][row - split]
                          : component->subbands[row - split][column - split];
}
