/* J is taken on the beams as they were reported. The rates are taken once they are orthonormal, as
 * a base station can make them. */
#include "measures/layer_score.h"

#include "sim/channel.h"

static void add_gains(struct layer_score *sum, const struct frame *truth,
                      const float complex *beams)
{
    const struct frame_shape shape = truth->shape;
    const size_t count = shape.antenna_count;

    for (size_t i = 0; i < shape.subband_count * shape.layer_count; i++) {
        const float complex *eigenvector = truth->layers + i * count;

        sum->subband_counts[i % shape.layer_count] += channel_energy(eigenvector, count) > 0;
        sum->j[i % shape.layer_count] += channel_gain(eigenvector, beams + i * count, count);
    }
}

static void add_rates(struct layer_score *sum, const struct frame *truth,
                      const float complex *basis)
{
    const struct frame_shape shape = truth->shape;
    struct reception reception = reception_of(truth);

    for (size_t i = 0; i < truth->subcarrier_count; i++) {
        reception.vectors = truth->vectors + i * truth->rx_count * shape.antenna_count;
        mmse_add_ranks(&reception,
                       basis + i / truth->group * shape.layer_count * shape.antenna_count,
                       shape.layer_count, sum->rates);
    }
    sum->subcarrier_count += truth->subcarrier_count;
}

void layer_score_add(struct layer_score *sum, const struct scorer *scorer,
                     const float complex *beams)
{
    if (!scorer->has_channel)
        return;
    add_gains(sum, scorer->truth, beams);
    add_rates(sum, scorer->truth, scorer_basis(scorer, beams));
}
