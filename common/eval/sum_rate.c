/* All the layers that are sent in a subband share the power equally, and each user has an MMSE
 * receiver. */
#include "eval/sum_rate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"

struct downlink {
    size_t user_count;
    const struct user_frames *frames;
    struct frame_shape shape;
    ntcq_precoder *precoder;
    struct ntcq_user present[NTCQ_MAX_STREAMS], spare[NTCQ_MAX_STREAMS];
    double rates[NTCQ_MAX_STREAMS][ALL_POINTS]; /* each user's, summed over the subcarriers */
    ntcq_complex spare_weights[];               /* a frame for each user */
};

struct downlink *downlink_create(const struct plan *plan, const struct user_frames *users)
{
    const struct frame_shape shape = shape_of(&plan->settings);
    struct downlink *self = malloc(sizeof *self + plan->group_size * shape_bytes(shape));

    if (!self)
        return NULL;
    *self = (struct downlink){plan->group_size, users, shape};
    if (ntcq_precoder_create(plan->settings.antenna_count, plan->settings.subband_count,
                             plan->group_size * (unsigned)shape.layer_count,
                             &self->precoder) == NTCQ_OK)
        return self;
    free(self);
    return NULL;
}

void downlink_destroy(struct downlink *downlink)
{
    if (downlink)
        ntcq_precoder_destroy(downlink->precoder);
    free(downlink);
}

void downlink_precode(struct downlink *downlink, const struct ntcq_policy *policy,
                      struct ntcq_user *users)
{
    size_t count = 0;

    for (size_t i = 0; i < downlink->user_count; i++)
        if (users[i].beams)
            downlink->present[count++] = users[i];
    ntcq_precode(downlink->precoder, policy, downlink->present, count);
    for (size_t i = downlink->user_count; i-- > 0;) {
        if (users[i].beams) {
            users[i] = downlink->present[--count];
        } else {
            memset(users[i].weights, 0, shape_bytes(downlink->shape));
            users[i].rank = 0;
        }
    }
}

static void add_subband(struct downlink *self, const struct ntcq_user *users, size_t subband,
                        struct snr_points points)
{
    const size_t length = self->shape.antenna_count;
    ntcq_complex *layers[NTCQ_MAX_STREAMS]; /* that are not empty, user after user */
    size_t firsts[NTCQ_MAX_STREAMS + 1] = {0};
    size_t count = 0;

    for (size_t user = 0; user < self->user_count; firsts[++user] = count) {
        for (size_t layer = 0; layer < users[user].rank; layer++) {
            layers[count] =
                users[user].weights + (subband * self->shape.layer_count + layer) * length;
            count += *layers[count] != 0 || channel_energy(layers[count], length) > 0;
        }
    }
    for (size_t user = 0; user < self->user_count; user++) {
        const struct frame *truth = self->frames[user].truth;
        const struct transmission sent = {layers, count, firsts[user],
                                          firsts[user + 1] - firsts[user]};

        for (size_t i = 0; sent.own_count > 0 && i < frame_subcarriers_in(truth, subband); i++)
            mmse_add_shared(reception_at(truth, subband * truth->group + i), sent, points,
                            self->rates[user]);
    }
}

static void find_rates(struct downlink *self, const struct ntcq_user *users,
                       struct snr_points points)
{
    memset(self->rates, 0, self->user_count * sizeof *self->rates);
    for (size_t subband = 0; subband < self->shape.subband_count; subband++)
        add_subband(self, users, subband, points);
}

/* Of the one SINR that gives this rate. */
static double decibels_of(double rate)
{
    return 10 * log10(expm1(M_LN2 * rate));
}

void downlink_add_rates(struct downlink *downlink, const struct ntcq_user *users,
                        const double *powers, struct user_sums *sums, struct service_sums *service)
{
    const double count = (double)downlink->frames->truth->subcarrier_count;

    find_rates(downlink, users, (struct snr_points){CHOSEN_POINT, ALL_POINTS, powers});
    service->streams.count++;
    for (size_t i = 0; i < downlink->user_count; i++) {
        const double rate = downlink->rates[i][CHOSEN_POINT];
        const double rank = users[i].rank;

        mean_add(&sums[i].rate, (struct mean){rate, count});
        service->streams.sum += rank;
        if (rank > 0)
            service_add_error(service,
                              decibels_of(users[i].rate / rank) - decibels_of(rate / count / rank));
    }
}

/* Regularized zero-forcing has other weights at each SNR. */
static void add_curve(struct downlink *self, enum ntcq_weighting weighting, const double *powers,
                      double rates[ALL_POINTS])
{
    const size_t span = weighting == NTCQ_RZF ? 1 : RATE_POINTS;

    for (size_t first = 0; first < RATE_POINTS; first += span) {
        downlink_precode(self, &(struct ntcq_policy){weighting, .snr_db = rate_snr_db(first)},
                         self->spare);
        find_rates(self, self->spare, (struct snr_points){first, first + span, powers});
        for (size_t user = 0; user < self->user_count; user++)
            for (size_t point = first; point < first + span; point++)
                rates[point] += self->rates[user][point];
    }
}

void downlink_add_curves(struct downlink *downlink, const struct ntcq_user *users,
                         const double *powers, bool has_every_curve, struct sum_rates *rates)
{
    for (size_t i = 0; i < downlink->user_count; i++)
        downlink->spare[i] = (struct ntcq_user){
            users[i].beams, downlink->spare_weights + i * shape_weights(downlink->shape),
            (unsigned)downlink->shape.layer_count};
    for (enum ntcq_weighting weighting = 0; weighting < CURVE_COUNT; weighting++)
        if (has_every_curve || weighting == NTCQ_ZF)
            add_curve(downlink, weighting, powers, rates->sums[weighting]);
    rates->count += downlink->frames->truth->subcarrier_count;
}
