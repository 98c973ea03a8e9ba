/* Measures each layer behind the receiver that a user would have in a full cell. That receiver
 * nulls the user's stronger layers, and turns away from whatever else the channel lets in. Its
 * channel is then one vector, of which the beam takes up a part and misses the rest. */
#include <stdlib.h>

#include "cell/noise_floor.h"
#include "complex_products.h"
#include "numeric/vector.h"

#define MOST_RX      8  /* that are used */
#define MOST_SAMPLES 16 /* subcarriers of each estimate */

/* The receiver is made for so much noise over the layer's power, and so much of the stronger
 * layers, where the rest of the channel counts 1. */
#define RECEIVER_NOISE 0.05
#define LEAST_NOISE    1e-3
#define NULLING        30
#define OWN_LAYER      3 /* what is left of one counts so much, as it is sent at full power */

#define POWER_MEMORY 2 /* estimates */
#define MISS_MEMORY  4

#define LEAST_KEPT 0.05 /* of what seems missed, once the noise is taken off */
#define FIRST_MISS 0.3F /* before any beam has been scored */

struct powers {
    double received[NTCQ_MAX_LAYERS], missed[NTCQ_MAX_LAYERS];
};

struct ntcq_meter {
    struct matrix_shape shape;
    size_t rx_count; /* that are used */
    struct noise_floor floor;
    size_t scored_count;
    struct powers mean;
    float rows[]; /* one subcarrier's, one beam, and the floor's */
};

typedef double complex matrix[MOST_RX][MOST_RX]; /* its lower triangle */

enum ntcq_status ntcq_meter_create(const struct ntcq_matrix_settings *settings, ntcq_meter **meter)
{
    *meter = NULL;
    if (ntcq_check_matrix_settings(settings))
        return NTCQ_BAD_SETTINGS;

    const struct matrix_shape shape = matrix_shape_of(settings);
    *meter = malloc(sizeof **meter +
                    (MOST_RX + 1 + FLOOR_ROWS) * shape.antenna_count * sizeof(ntcq_complex));
    if (!*meter)
        return NTCQ_NO_MEMORY;
    (*meter)->shape = shape;
    ntcq_meter_reset(*meter);
    return NTCQ_OK;
}

void ntcq_meter_destroy(ntcq_meter *meter)
{
    free(meter);
}

static float *row_of(ntcq_meter *meter, size_t index)
{
    return meter->rows + 2 * index * meter->shape.antenna_count;
}

void ntcq_meter_reset(ntcq_meter *meter)
{
    const struct matrix_shape shape = meter->shape;

    *meter = (ntcq_meter){shape, shape.rx_count < MOST_RX ? shape.rx_count : MOST_RX};
    meter->floor.last_rows = memset(row_of(meter, MOST_RX + 1), 0,
                                    FLOOR_ROWS * shape.antenna_count * sizeof(ntcq_complex));
}

static double complex inner(ntcq_meter *meter, size_t a, size_t b)
{
    const struct phasor sum =
        vector_inner(row_of(meter, a), row_of(meter, b), meter->shape.antenna_count);

    return __builtin_complex(sum.re, sum.im);
}

/* x becomes a^-1 x, for a positive definite a, which is overwritten. */
static void solve(matrix a, double complex *x, size_t order)
{
    for (size_t pivot = 0; pivot < order; pivot++) {
        for (size_t i = pivot + 1; i < order; i++) {
            const double complex factor = a[i][pivot] / creal(a[pivot][pivot]);

            x[i] -= product_of(factor, x[pivot]);
            for (size_t k = pivot + 1; k <= i; k++)
                a[i][k] -= product_of(factor, conj(a[k][pivot]));
        }
    }
    for (size_t i = order; i-- > 0;) {
        for (size_t k = i + 1; k < order; k++)
            x[i] -= product_of(conj(a[k][i]), x[k]);
        x[i] /= creal(a[i][i]);
    }
}

/* x^H a x */
static double form(matrix a, const double complex *x, size_t order)
{
    double sum = 0;

    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k <= i; k++)
            sum += (k < i ? 2 : 1) * creal(product_of(conj(x[i]), product_of(a[i][k], x[k])));
    return sum;
}

/* On one subcarrier at unit energy, the covariances across the receive antennas. */
struct heard {
    matrix stronger;      /* of the layers so far */
    matrix rest;          /* of the channel beside them */
    double energy, noise; /* the second of the rest, on the same scale */
};

static void add_layer(ntcq_meter *meter, struct heard *heard, size_t layer, struct powers *sums)
{
    const size_t order = meter->rx_count;
    double complex own[MOST_RX], combiner[MOST_RX];
    matrix outer, system;

    for (size_t i = 0; i < order; i++)
        combiner[i] = own[i] = inner(meter, i, MOST_RX);

    const double power = creal(inner_product(own, own, order));
    const double noise = fmax(RECEIVER_NOISE * power - heard->noise, LEAST_NOISE * power);
    if (power < 1e-5) /* single precision cannot tell the rest from it */
        return;
    for (size_t i = 0; i < order; i++) {
        for (size_t k = 0; k <= i; k++) {
            heard->rest[i][k] -= outer[i][k] = product_of(own[i], conj(own[k]));
            system[i][k] = heard->rest[i][k] + NULLING * heard->stronger[i][k];
        }
        system[i][i] += noise + 1e-6;
    }
    solve(system, combiner, order);

    const double scale = heard->energy / creal(inner_product(combiner, combiner, order));
    sums->received[layer] += scale * form(outer, combiner, order);
    sums->missed[layer] += scale * fmax(0, form(heard->rest, combiner, order) +
                                               OWN_LAYER * form(heard->stronger, combiner, order));
    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k <= i; k++)
            heard->stronger[i][k] += outer[i][k];
}

/* Returns whether the subcarrier is in use, and has a beam. */
static bool add_subcarrier(ntcq_meter *meter, const float *rows, const float *beams, double noise,
                           struct powers *sums)
{
    const size_t length = meter->shape.antenna_count;
    struct heard heard = {.energy = vector_energy(rows, meter->rx_count * length)};
    size_t layer = 0;

    if (heard.energy == 0)
        return false;
    heard.noise = noise * (double)(length - 1) / heard.energy;
    vector_direction(meter->rows, rows, heard.energy, meter->rx_count * length);
    for (size_t i = 0; i < meter->rx_count; i++)
        for (size_t k = 0; k <= i; k++)
            heard.rest[i][k] = inner(meter, i, k);
    for (; layer < meter->shape.layer_count; layer++, beams += 2 * length) {
        const double energy = vector_energy(beams, length);

        if (!isnormal(energy))
            break;
        vector_direction(row_of(meter, MOST_RX), beams, energy, length);
        add_layer(meter, &heard, layer, sums);
    }
    return layer > 0;
}

/* The sampled subcarriers move on with each estimate. */
static void score(ntcq_meter *meter, const ntcq_complex *estimate, const ntcq_complex *beams)
{
    const struct matrix_shape *shape = &meter->shape;
    const size_t step = (shape->subcarrier_count + MOST_SAMPLES - 1) / MOST_SAMPLES;
    const double noise = noise_floor_read(&meter->floor);
    struct powers sums = {0};
    double count = 0;

    for (size_t tries = 0; count == 0 && tries < step; tries++)
        for (size_t i = (meter->scored_count + tries) % step; i < shape->subcarrier_count;
             i += step)
            count += add_subcarrier(
                meter, (const float *)(estimate + i * matrix_width(shape)),
                (const float *)(beams + i / shape->group * matrix_beam_size(shape)), noise, &sums);
    if (count == 0)
        return;

    const double scored_count = (double)++meter->scored_count;
    for (size_t i = 0; i < shape->layer_count; i++) {
        meter->mean.received[i] +=
            (sums.received[i] / count - meter->mean.received[i]) / fmin(scored_count, POWER_MEMORY);
        meter->mean.missed[i] +=
            (sums.missed[i] / count - meter->mean.missed[i]) / fmin(scored_count, MISS_MEMORY);
    }
}

enum ntcq_status ntcq_measure(ntcq_meter *meter, const ntcq_complex *estimate, size_t entry_count,
                              const ntcq_complex *beams, size_t weight_count)
{
    const struct matrix_shape *shape = &meter->shape;

    if (entry_count != matrix_size(shape) || (beams && weight_count != matrix_weights(shape)))
        return NTCQ_BAD_LENGTH;

    const double energy = vector_energy((const float *)estimate, entry_count);
    if (energy == 0 || !isfinite(energy))
        return NTCQ_SKIPPED;
    noise_floor_note(&meter->floor, shape, estimate, energy);
    if (beams)
        score(meter, estimate, beams);
    for (size_t i = 0; meter->scored_count == 0 && i < shape->layer_count; i++)
        meter->mean.received[i] =
            energy / (double)(shape->subcarrier_count * shape->rx_count * (i + 1));
    return NTCQ_OK;
}

struct ntcq_quality ntcq_meter_quality(const ntcq_meter *meter)
{
    const double noise = noise_floor_read(&meter->floor);
    struct ntcq_quality quality = {.rx_count = (unsigned)meter->rx_count};

    for (size_t i = 0; i < meter->shape.layer_count; i++) {
        /* The beams take up some of the noise's dimensions, and the receiver evades others. */
        const double noisy_count = fmax((double)meter->shape.antenna_count -
                                            (double)(meter->rx_count > i ? meter->rx_count : i + 1),
                                        0);
        const double received = meter->mean.received[i];
        const double missed =
            fmax(meter->mean.missed[i] - noise * noisy_count, LEAST_KEPT * meter->mean.missed[i]);

        quality.power[i] = (float)fmin(received, 1e38);
        quality.miss[i] = meter->scored_count > 0 && received > 0
                              ? (float)(missed / (missed + received))
                              : FIRST_MISS;
    }
    return quality;
}
