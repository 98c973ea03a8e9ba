/* Precodes one round, and looks for what the user should be warned of. */
#include "precoding/rounds/round.h"

#include <string.h>

/* J between two beams. To null one then leaves the other a tenth of its gain. */
#define NEARLY_PARALLEL 0.9

/* With the array's gain. An SNR outside these is a mistake in the scale. */
#define LEAST_SNR_DB (-25)
#define MOST_SNR_DB  85

/* A bound on what eight subbands take: this, and so much for layers^2 x antennas. A schedule adds
 * about as much as so many more antennas for each layer. A fast CPU needs under a fifth of it. */
#define BLOCK_COST    (20 * MICROSECOND)
#define PRODUCT_COST  15
#define SEARCH_LENGTH 4

static struct round_warning find_crowding(const struct round *round)
{
    const struct crowding found =
        precoder_find_crowding(round->precoder, round->precoded, round->count);
    enum round_warning_kind kind = found.are_dependent ? WARN_DEPENDENT : WARN_NONE;

    if (found.stream_count > round->shape.antenna_count)
        kind = WARN_FEW_ANTENNAS;
    else if (found.closeness > NEARLY_PARALLEL)
        kind = WARN_PARALLEL;
    return (struct round_warning){kind,
                                  round->shape,
                                  round->count,
                                  found.stream_count,
                                  round->users[found.pair[0]]->beam.run.ue,
                                  round->users[found.pair[1]]->beam.run.ue};
}

static struct round_warning find_warning(const struct round *round)
{
    const struct ntcq_policy policy = round->config->policy;

    for (size_t i = 0; policy_heeds_quality(policy) && i < round->count; i++) {
        const double snr_db =
            10 * log10(user_snr(&round->precoded[i], round->shape.antenna_count, policy.snr_db));

        if (snr_db < LEAST_SNR_DB || snr_db > MOST_SNR_DB)
            return (struct round_warning){WARN_SCALE, .ue = round->users[i]->beam.run.ue,
                                          .snr_db = snr_db};
    }
    return policy.weighting != NTCQ_MATCHED && policy.schedule == NTCQ_SERVE_ALL
               ? find_crowding(round)
               : (struct round_warning){WARN_NONE};
}

void round_compute(struct round *round)
{
    for (size_t i = 0; i < round->count; i++)
        round->precoded[i] = round->users[i]->precoded;
    ntcq_precode(round->precoder, &round->config->policy, round->precoded, round->count);
    if (round->looks_for_warnings && round->count > 0)
        round->warning = find_warning(round);
}

struct sink_beam round_result(const struct round *round, size_t place)
{
    struct scheduled_user *user = round->users[place];
    const struct ntcq_user *precoded = &round->precoded[place];
    struct sink_beam beam = user->beam;

    user->precoded = *precoded;
    user->is_served = true;
    user->service = (struct sink_service){precoded->rank, {0}, precoded->rate, precoded->mean_rate};
    memcpy(user->service.sinr_db, precoded->sinr_db, sizeof precoded->sinr_db);
    beam.service = &user->service;
    beam.is_reused = !user->is_new;
    return beam;
}

int64_t round_expected_cost(const struct round *round)
{
    const struct frame_shape shape = round->shape;
    const size_t length =
        shape.antenna_count +
        (round->config->policy.schedule != NTCQ_SERVE_ALL ? SEARCH_LENGTH * shape.layer_count : 0);

    return (int64_t)(shape.subband_count + 7) / 8 *
           (BLOCK_COST + PRODUCT_COST * (int64_t)(length * shape.layer_count * shape.layer_count));
}
