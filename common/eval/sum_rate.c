/* Works on one subband at a time. All the layers that are sent in it share the power equally, and
 * each user has an MMSE receiver. */
#include "eval/sum_rate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measures/power.h"
#include "precoding/precoder.h"
#include "sim/channel.h"

struct downlink {
    const struct plan *plan;
    const struct user_frames *users;
    struct frame_shape shape;
    struct precoder *precoder;

    /* The layers of the subband in hand that are not empty, user after user. */
    size_t count;
    size_t firsts[PRECODER_MAX_BEAMS + 1]; /* each user's, and then the count */
    const ntcq_complex *beams[PRECODER_MAX_BEAMS];
    ntcq_complex *weights[PRECODER_MAX_BEAMS];

    ntcq_complex spare_weights[]; /* a frame for each user */
};

struct downlink *downlink_create(const struct plan *plan, const struct user_frames *users)
{
    const struct frame_shape shape = shape_of(&plan->settings);
    struct downlink *self = malloc(sizeof *self + plan->group_size * shape_bytes(shape));

    if (!self)
        return NULL;
    *self = (struct downlink){
        plan, users, shape,
        precoder_create(shape.antenna_count, plan->group_size * shape.layer_count)};
    if (self->precoder)
        return self;
    free(self);
    return NULL;
}

void downlink_destroy(struct downlink *downlink)
{
    if (downlink)
        precoder_destroy(downlink->precoder);
    free(downlink);
}

/* With NULL for `beams`, the weights stand for them. */
static void list_layers(struct downlink *self, const ntcq_complex *const *beams,
                        ntcq_complex *weights, size_t subband)
{
    const size_t length = self->shape.antenna_count;
    const size_t width = self->shape.layer_count * length;

    self->count = 0;
    for (size_t user = 0; user < self->plan->group_size; user++) {
        ntcq_complex *own_weights = weights + user * shape_weights(self->shape);
        const ntcq_complex *own = beams ? beams[user] : own_weights;

        self->firsts[user] = self->count;
        for (size_t at = subband * width; own && at < (subband + 1) * width; at += length) {
            self->beams[self->count] = own + at;
            self->weights[self->count] = own_weights + at;
            self->count += own[at] != 0 || channel_energy(own + at, length) > 0;
        }
    }
    self->firsts[self->plan->group_size] = self->count;
}

static void load(struct downlink *self)
{
    if (self->count > 0)
        precoder_load(self->precoder, self->beams, self->count);
}

static void make_weights(const struct downlink *self, enum precoder_kind kind, double snr_db)
{
    const size_t length = self->shape.antenna_count;
    const double regularization =
        kind == PRECODER_RZF ? precoder_regularization(length, self->count, pow(10, snr_db / 10))
                             : 0;

    for (size_t i = 0; i < self->count; i++) {
        if (kind == PRECODER_MATCHED)
            scale_to_unit(self->beams[i], length, self->weights[i]);
        else
            precoder_weights(self->precoder, i, regularization, self->weights[i]);
    }
}

static void add_user(const struct downlink *self, size_t user, size_t subband,
                     struct snr_points points, double rates[ALL_POINTS])
{
    const struct frame *truth = self->users[user].truth;
    const struct transmission sent = {self->weights, self->count, self->firsts[user],
                                      self->firsts[user + 1] - self->firsts[user]};

    for (size_t i = 0; sent.own_count > 0 && i < frame_subcarriers_in(truth, subband); i++)
        mmse_add_shared(reception_at(truth, subband * truth->group + i), sent, points, rates);
}

void downlink_precode(struct downlink *downlink, const ntcq_complex *const *beams,
                      ntcq_complex *weights)
{
    const struct plan *plan = downlink->plan;

    memset(weights, 0, plan->group_size * shape_bytes(downlink->shape));
    for (size_t subband = 0; subband < downlink->shape.subband_count; subband++) {
        list_layers(downlink, beams, weights, subband);
        if (plan->precoder != PRECODER_MATCHED)
            load(downlink);
        make_weights(downlink, plan->precoder, plan->snr_db);
    }
}

void downlink_add_rates(struct downlink *downlink, ntcq_complex *weights, const double *powers,
                        struct user_sums *users)
{
    for (size_t subband = 0; subband < downlink->shape.subband_count; subband++) {
        list_layers(downlink, NULL, weights, subband);
        for (size_t user = 0; user < downlink->plan->group_size; user++) {
            const size_t count = frame_subcarriers_in(downlink->users[user].truth, subband);
            double rates[ALL_POINTS] = {0};

            add_user(downlink, user, subband, (struct snr_points){CHOSEN_POINT, ALL_POINTS, powers},
                     rates);
            mean_add(&users[user].rate, (struct mean){rates[CHOSEN_POINT], (double)count});
        }
    }
}

/* Regularized zero-forcing has other weights at each SNR. */
static void add_curve(const struct downlink *self, enum precoder_kind kind, size_t subband,
                      const double *powers, double rates[ALL_POINTS])
{
    const size_t span = kind == PRECODER_RZF ? 1 : RATE_POINTS;

    for (size_t point = 0; point < RATE_POINTS; point += span) {
        make_weights(self, kind, rate_snr_db(point));
        for (size_t user = 0; user < self->plan->group_size; user++)
            add_user(self, user, subband, (struct snr_points){point, point + span, powers}, rates);
    }
}

void downlink_add_curves(struct downlink *downlink, const ntcq_complex *const *beams,
                         const double *powers, bool has_every_kind, struct sum_rates *rates)
{
    for (size_t subband = 0; subband < downlink->shape.subband_count; subband++) {
        list_layers(downlink, beams, downlink->spare_weights, subband);
        load(downlink);
        for (enum precoder_kind kind = 0; kind < PRECODER_KINDS; kind++)
            if (has_every_kind || kind == PRECODER_ZF)
                add_curve(downlink, kind, subband, powers, rates->sums[kind]);
    }
    rates->count += downlink->users[0].truth->subcarrier_count;
}
