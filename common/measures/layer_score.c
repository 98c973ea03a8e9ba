/* J is taken on the beams as they were reported. The rates are taken once they are orthonormal, as
 * a base station can make them. */
#include "measures/layer_score.h"

#include "sim/channel.h"

struct mean layer_score_add_gains(struct layer_score *sum, const struct scorer *scorer,
                                  const float complex *beams)
{
    const struct frame_shape shape = scorer->truth->shape;
    const size_t length = shape.antenna_count;
    struct mean all = {0};

    for (size_t i = 0; i < shape.subband_count * shape.layer_count; i++) {
        const float complex *eigenvector = scorer->truth->layers + i * length;
        const double j = channel_gain(eigenvector, beams + i * length, length);
        const struct mean own = {j, j > 0 || channel_energy(eigenvector, length) > 0};

        mean_add(&sum->j[i % shape.layer_count], own);
        mean_add(&all, own);
    }
    return all;
}

struct mean layer_score_add_rates(struct layer_score *sum, const struct scorer *scorer,
                                  const float complex *beams, struct snr_points points)
{
    const struct frame *truth = scorer->truth;
    const size_t rank = truth->shape.layer_count;
    const float complex *basis = scorer_basis(scorer, beams);
    const double before = sum->rates[rank - 1][CHOSEN_POINT];

    for (size_t i = 0; i < truth->subcarrier_count; i++)
        mmse_add_ranks(reception_at(truth, i),
                       basis + i / truth->group * rank * truth->shape.antenna_count, rank, points,
                       sum->rates);
    sum->subcarrier_count += truth->subcarrier_count;
    return (struct mean){sum->rates[rank - 1][CHOSEN_POINT] - before,
                         (double)truth->subcarrier_count};
}
