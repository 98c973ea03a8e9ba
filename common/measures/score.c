/* J is taken on the estimates, as the UE sees them, and the power share on the true channel. */
#include "measures/score.h"

#include <math.h>
#include <stdlib.h>

#include "measures/power.h"
#include "sim/channel.h"
#include "sim/complex_math.h"

/* Of a layer's energy. If the layers before it leave less, the rest is rounding. */
#define LEAST_REMAINDER 1e-10

static void gain_add(struct gain_sums *sum, struct gain_sums more)
{
    sum->count += more.count;
    sum->j += more.j;
    sum->received += more.received;
    sum->available += more.available;
}

void share_add(struct share_sums *sum, struct share_sums more)
{
    sum->count += more.count;
    sum->of_subband += more.of_subband;
    sum->of_subcarriers += more.of_subcarriers;
}

void score_add(struct score *sum, const struct score *more)
{
    gain_add(&sum->subbands, more->subbands);
    gain_add(&sum->vectors, more->vectors);
    share_add(&sum->share, more->share);
}

bool scorer_init(struct scorer *scorer, const struct frame *input, const struct frame *truth,
                 bool has_subcarriers)
{
    *scorer = (struct scorer){input, truth, .basis = malloc(shape_bytes(truth->shape))};
    if (truth->group == 1 || !has_subcarriers)
        return scorer->basis != NULL;

    struct ntcq_matrix_settings matrix = frame_matrix(truth);
    matrix.group = 1;
    scorer->subcarrier_layers =
        calloc(truth->subcarrier_count * truth->shape.layer_count,
               truth->shape.antenna_count * sizeof *scorer->subcarrier_layers);
    scorer->subcarrier_bests = calloc(truth->shape.subband_count, sizeof *scorer->subcarrier_bests);
    return scorer->basis && scorer->subcarrier_layers && scorer->subcarrier_bests &&
           ntcq_reducer_create(&matrix, &scorer->reducer) == NTCQ_OK;
}

void scorer_free(struct scorer *scorer)
{
    free(scorer->basis);
    free(scorer->subcarrier_layers);
    free(scorer->subcarrier_bests);
    ntcq_reducer_destroy(scorer->reducer);
}

/* A layer's energy is a mean over the receive antennas. */
static void find_subcarrier_bests(struct scorer *scorer)
{
    const struct frame *truth = scorer->truth;
    const size_t size = truth->shape.layer_count * truth->shape.antenna_count;

    ntcq_reduce(scorer->reducer, truth->vectors, frame_entry_count(truth),
                scorer->subcarrier_layers, truth->subcarrier_count * size);
    for (size_t i = 0; i < truth->shape.subband_count; i++)
        scorer->subcarrier_bests[i] =
            (double)truth->rx_count *
            channel_energy(scorer->subcarrier_layers + i * truth->group * size,
                           frame_subcarriers_in(truth, i) * size);
}

void scorer_take_frame(struct scorer *scorer)
{
    const struct frame *truth = scorer->truth;
    const size_t count = shape_weights(truth->shape);

    scorer->has_estimate = isnormal(channel_energy(scorer->input->layers, count));
    scorer->has_channel = truth == scorer->input ? scorer->has_estimate
                                                 : isnormal(channel_energy(truth->layers, count));
    if (scorer->has_channel && scorer->reducer)
        find_subcarrier_bests(scorer);
}

/* One step of Gram-Schmidt: sets the vector after the first `done` of the basis. */
static void extend_basis(float complex *basis, size_t done, const float complex *beam, size_t count)
{
    double complex rest[NTCQ_MAX_ANTENNAS];
    double energy = 0;

    for (size_t i = 0; i < count; i++)
        rest[i] = beam[i];
    for (; done > 0; done--, basis += count) {
        const double complex along = response_of(basis, beam, count);

        for (size_t i = 0; i < count; i++)
            rest[i] -= product_of(along, basis[i]);
    }
    for (size_t i = 0; i < count; i++)
        energy += power_of(rest[i]);

    const double scale =
        energy > LEAST_REMAINDER * channel_energy(beam, count) ? 1 / sqrt(energy) : 0;
    for (size_t i = 0; i < count; i++)
        basis[i] = (float complex)(scale * rest[i]);
}

const float complex *scorer_basis(const struct scorer *scorer, const float complex *beams)
{
    const struct frame_shape shape = scorer->truth->shape;
    const size_t count = shape.antenna_count;

    for (size_t first = 0; first < shape_weights(shape); first += shape.layer_count * count)
        for (size_t layer = 0; layer < shape.layer_count; layer++)
            extend_basis(scorer->basis + first, layer, beams + first + layer * count, count);
    return scorer->basis;
}

/* The gains of orthogonal layers add up. A single one may have any norm, and is left as it is. */
static const float complex *orthogonal(const struct scorer *scorer, const float complex *beams)
{
    return scorer->truth->shape.layer_count == 1 ? beams : scorer_basis(scorer, beams);
}

/* Of one vector, against one subband's orthogonal layers. */
static struct gain_sums gain_of(const float complex *vector, const float complex *layers,
                                struct frame_shape shape)
{
    const double energy = channel_energy(vector, shape.antenna_count);
    double j = 0;

    for (size_t i = 0; i < shape.layer_count; i++)
        j += channel_gain(vector, layers + i * shape.antenna_count, shape.antenna_count);
    return (struct gain_sums){energy > 0, j, j * energy, energy};
}

/* A subband's layers count as one vector, in which each weighs by its strength. */
static struct gain_sums gains_of_subbands(const struct frame *input, const float complex *beams)
{
    const struct frame_shape shape = input->shape;
    const size_t size = shape.layer_count * shape.antenna_count;
    struct gain_sums sum = {0};

    for (size_t first = 0; first < shape_weights(shape); first += size) {
        struct gain_sums own = {0};

        for (size_t i = first; i < first + size; i += shape.antenna_count)
            gain_add(&own, gain_of(input->layers + i, beams + first, shape));
        if (own.count > 1)
            own = (struct gain_sums){1, own.received / own.available, own.received, own.available};
        gain_add(&sum, own);
    }
    return sum;
}

static struct gain_sums gains_of_vectors(const struct frame *input, const float complex *beams)
{
    const struct frame_shape shape = input->shape;
    struct gain_sums sum = {0};

    for (size_t i = 0; i < frame_vector_count(input); i++) {
        const size_t subband = i / (input->group * input->rx_count);

        gain_add(&sum, gain_of(input->vectors + i * shape.antenna_count,
                               beams + subband * shape.layer_count * shape.antenna_count, shape));
    }
    return sum;
}

/* The layers are orthogonal. */
static struct share_sums share_of(const struct scorer *scorer, const float complex *beams)
{
    const struct frame *truth = scorer->truth;
    struct share_sums sum = {0};

    for (size_t subband = 0; scorer->has_channel && subband < truth->shape.subband_count;
         subband++) {
        const struct subband_power power = power_in_subband(truth, subband, beams);
        const double finest = scorer->reducer ? scorer->subcarrier_bests[subband] : power.best;

        if (power.best > 0)
            share_add(&sum, (struct share_sums){1, power.delivered / power.best,
                                                power.delivered / finest});
    }
    return sum;
}

struct share_sums scorer_share(const struct scorer *scorer, const float complex *beams)
{
    return share_of(scorer, orthogonal(scorer, beams));
}

struct score scorer_score(const struct scorer *scorer, const float complex *beams)
{
    const struct frame *input = scorer->input;
    const float complex *layers = orthogonal(scorer, beams);
    const bool is_reduced = input->vectors != input->layers;
    struct score score = {0};

    if (scorer->has_estimate)
        score.subbands = gains_of_subbands(input, layers);
    if (scorer->has_estimate && is_reduced)
        score.vectors = gains_of_vectors(input, layers);
    score.share =
        is_reduced || scorer->truth != input
            ? share_of(scorer, layers)
            : (struct share_sums){score.subbands.count, score.subbands.j, score.subbands.j};
    return score;
}
