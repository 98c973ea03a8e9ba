/* Precodes each subband of one round, and looks for beams that cannot be kept apart. */
#include "precoding/rounds/round.h"

#include <math.h>
#include <string.h>

#include "base/nanoseconds.h"

/* J between two beams. To null one then leaves the other a tenth of its gain. */
#define NEARLY_PARALLEL 0.9

/* A bound on what a subband takes: this, and so much for antennas x layers^2. A fast CPU needs
 * under a tenth of it. */
#define SUBBAND_COST (3 * MICROSECOND)
#define PRODUCT_COST 15

/* Where a layer begins, in the user's own beam and in its weights alike. */
static size_t offset_of(const struct scheduled_user *user, size_t subband, size_t layer)
{
    const struct frame_shape shape = user->beam.run.shape;

    return (subband * shape.layer_count + layer) * shape.antenna_count;
}

/* J between two vectors of unit norm. */
static double unit_gain(const float complex *a, const float complex *b, size_t count)
{
    double complex match = 0;

    for (size_t i = 0; i < count; i++)
        match += conjf(a[i]) * b[i];
    return creal(match * conj(match));
}

/* The highest J between a layer of each, as a mean over the subbands. */
static double closeness(const struct scheduled_user *a, const struct scheduled_user *b)
{
    const struct frame_shape shape = a->beam.run.shape;
    double sum = 0;

    for (size_t subband = 0; subband < shape.subband_count; subband++) {
        double highest = 0;

        for (size_t i = 0; i < shape.layer_count; i++)
            for (size_t k = 0; k < b->beam.run.shape.layer_count; k++)
                highest = fmax(highest, unit_gain(a->arrays + offset_of(a, subband, i),
                                                  b->arrays + offset_of(b, subband, k),
                                                  shape.antenna_count));
        sum += highest;
    }
    return sum / (double)shape.subband_count;
}

/* Returns their closeness. */
static double find_closest_pair(const struct round *round, uint32_t ids[2])
{
    double highest = 0;

    for (size_t a = 0; a < round->count; a++) {
        for (size_t b = 0; b < a; b++) {
            const double gain = closeness(round->users[a], round->users[b]);

            if (gain > highest) {
                highest = gain;
                ids[0] = round->users[b]->beam.run.ue;
                ids[1] = round->users[a]->beam.run.ue;
            }
        }
    }
    return highest;
}

/* One subband's layers, of all the round's users. */
struct columns {
    size_t count;
    const float complex *beams[PRECODER_MAX_BEAMS];
    float complex *weights[PRECODER_MAX_BEAMS];
};

static bool is_zero(const float complex *vector, size_t count)
{
    while (count > 0 && vector[count - 1] == 0)
        count--;
    return count == 0;
}

/* An empty layer takes no column, and its weights are zeros. The first never counts as empty. */
static void add_columns(struct columns *columns, struct scheduled_user *user, size_t subband)
{
    const struct frame_shape shape = user->beam.run.shape;

    for (size_t layer = 0; layer < shape.layer_count; layer++) {
        float complex *beam = user->arrays + offset_of(user, subband, layer);
        float complex *weights = beam + shape_weights(shape);

        if (layer > 0 && is_zero(beam, shape.antenna_count)) {
            memset(weights, 0, shape.antenna_count * sizeof *weights);
        } else {
            columns->beams[columns->count] = beam;
            columns->weights[columns->count++] = weights;
        }
    }
}

/* Returns whether the columns are independent. */
static bool precode(const struct round *round, const struct columns *columns)
{
    const struct rounds_config *config = round->config;
    const double regularization =
        config->kind == PRECODER_RZF
            ? precoder_regularization(round->shape.antenna_count, columns->count,
                                      pow(10, config->snr_db / 10))
            : 0;
    const size_t rank = precoder_load(round->precoder, columns->beams, columns->count);

    for (size_t i = 0; i < columns->count; i++)
        precoder_weights(round->precoder, i, regularization, columns->weights[i]);
    return rank == columns->count;
}

static struct round_warning find_warning(const struct round *round, size_t layer_count,
                                         bool are_dependent)
{
    enum round_warning_kind kind = are_dependent ? WARN_DEPENDENT : WARN_NONE;
    uint32_t ids[2] = {0};

    if (layer_count > round->shape.antenna_count)
        kind = WARN_FEW_ANTENNAS;
    else if (find_closest_pair(round, ids) > NEARLY_PARALLEL)
        kind = WARN_PARALLEL;
    return (struct round_warning){kind, round->shape, round->count, layer_count, ids[0], ids[1]};
}

void round_compute(struct round *round)
{
    struct columns columns;
    size_t most_columns = 0;
    size_t dependent_count = 0; /* subbands; a guard band always is one */

    for (size_t subband = 0; subband < round->shape.subband_count; subband++) {
        columns.count = 0;
        for (size_t i = 0; i < round->count; i++)
            add_columns(&columns, round->users[i], subband);
        dependent_count += !precode(round, &columns);
        most_columns = columns.count > most_columns ? columns.count : most_columns;
    }
    if (round->looks_for_warnings)
        round->warning =
            find_warning(round, most_columns, 2 * dependent_count > round->shape.subband_count);
}

int64_t round_expected_cost(const struct round *round)
{
    const struct frame_shape shape = round->shape;
    const size_t products = shape.antenna_count * shape.layer_count * shape.layer_count;

    return (int64_t)shape.subband_count * (SUBBAND_COST + PRODUCT_COST * (int64_t)products);
}
