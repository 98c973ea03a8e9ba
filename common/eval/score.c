/* J is taken on the estimates, as the UE sees them, and the power share on the true channel. */
#include "eval/score.h"

#include <math.h>
#include <stdlib.h>

#include "algebra/dominant.h"
#include "reporting/power.h"
#include "sim/channel.h"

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

bool scorer_init(struct scorer *scorer, const struct trace *trace)
{
    const struct source *truth = true_source(trace);

    *scorer = (struct scorer){&trace->input, truth};
    if (truth->group == 1)
        return true;
    scorer->subcarrier_bests = calloc(truth->shape.subband_count, sizeof *scorer->subcarrier_bests);
    scorer->dominant = dominant_create(truth->shape.antenna_count, truth->rx_count);
    return scorer->subcarrier_bests && scorer->dominant;
}

void scorer_free(struct scorer *scorer)
{
    free(scorer->subcarrier_bests);
    dominant_destroy(scorer->dominant);
}

static double best_of_subcarrier(const struct scorer *scorer, size_t subcarrier)
{
    const struct source *truth = scorer->truth;
    const size_t count = truth->shape.antenna_count;
    const float complex *vectors = truth->vectors + subcarrier * truth->rx_count * count;
    float complex dominant[NTCQ_MAX_ANTENNAS];

    if (truth->rx_count == 1)
        return channel_energy(vectors, count);
    dominant_find(scorer->dominant, vectors, truth->rx_count, dominant);
    return (double)truth->rx_count * channel_energy(dominant, count);
}

void scorer_take_frame(struct scorer *scorer)
{
    const struct source *truth = scorer->truth;
    const size_t count = shape_weights(truth->shape);

    scorer->input_energy = channel_energy(scorer->input->frame, count);
    scorer->has_estimate = isnormal(scorer->input_energy);
    scorer->has_channel = truth == scorer->input ? scorer->has_estimate
                                                 : isnormal(channel_energy(truth->frame, count));
    for (size_t i = 0; scorer->has_channel && truth->group > 1 && i < truth->subcarrier_count;
         i++) {
        double *best = &scorer->subcarrier_bests[i / truth->group];

        *best = (i % truth->group ? *best : 0) + best_of_subcarrier(scorer, i);
    }
}

static struct gain_sums gain_of(const float complex *vector, double energy,
                                const float complex *beam, size_t count)
{
    const double j = channel_gain(vector, beam, count);

    return (struct gain_sums){energy > 0, j, j * energy, energy};
}

/* Each of `count` vectors against the beam of its subband, which has `per_subband` of them. */
static struct gain_sums gains_of(const float complex *vectors, size_t count, size_t per_subband,
                                 const float complex *beams, size_t antenna_count)
{
    struct gain_sums sum = {0};

    for (size_t i = 0; i < count; i++, vectors += antenna_count)
        gain_add(&sum, gain_of(vectors, channel_energy(vectors, antenna_count),
                               beams + i / per_subband * antenna_count, antenna_count));
    return sum;
}

struct share_sums scorer_share(const struct scorer *scorer, const float complex *beams)
{
    const struct source *truth = scorer->truth;
    struct share_sums sum = {0};

    for (size_t subband = 0; scorer->has_channel && subband < truth->shape.subband_count;
         subband++) {
        const struct subband_power power = power_in_subband(truth, subband, beams);
        const double finest = truth->group > 1 ? scorer->subcarrier_bests[subband] : power.best;

        if (power.best > 0)
            share_add(&sum, (struct share_sums){1, power.delivered / power.best,
                                                power.delivered / finest});
    }
    return sum;
}

struct score scorer_score(const struct scorer *scorer, const float complex *beams)
{
    const struct source *input = scorer->input;
    const size_t count = input->shape.antenna_count;
    const bool is_reduced = input->vectors != input->frame;
    struct score score = {0};

    if (scorer->has_estimate)
        score.subbands = input->shape.subband_count == 1
                             ? gain_of(input->frame, scorer->input_energy, beams, count)
                             : gains_of(input->frame, input->shape.subband_count, 1, beams, count);
    if (scorer->has_estimate && is_reduced)
        score.vectors = gains_of(input->vectors, source_vector_count(input),
                                 input->group * input->rx_count, beams, count);
    score.share =
        is_reduced || scorer->truth != input
            ? scorer_share(scorer, beams)
            : (struct share_sums){score.subbands.count, score.subbands.j, score.subbands.j};
    return score;
}
