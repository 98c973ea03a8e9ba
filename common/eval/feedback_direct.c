/* Feedback through the codec alone. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "eval/feedback.h"

struct direct_user {
    struct forecast forecast;
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    uint64_t frames_through; /* of the decoder's beam */

    /* Those two after each of the last delay_frames + 1 frames, in rings. */
    ntcq_complex *past_beams;
    uint64_t *past_frames_through;
};

struct direct {
    struct feedback base;
    const struct plan *plan;
    struct feedback_counts counts;
    uint64_t frame;
    uint64_t index; /* of the frame, since the last cold start */
    uint8_t *report;
    struct direct_user users[];
};

static bool report(struct direct *self, struct direct_user *user, struct error *error)
{
    struct ntcq_outcome outcome;
    size_t position = 0;

    if (ntcq_encode(user->encoder, user->forecast.target, self->report, &outcome) != NTCQ_OK)
        return true;

    const enum ntcq_status status =
        ntcq_decode(user->decoder, self->report, outcome.bit_count, &position);
    user->frames_through = self->frame + 1;
    self->counts.reports++;
    self->counts.encodings++;
    self->counts.bits += position;
    return status == NTCQ_OK ||
           fail(error, "frame %" PRIu64 ": %s", self->frame, ntcq_status_text(status));
}

static struct delivery deliver(const struct direct *self, struct direct_user *user)
{
    const struct frame_shape shape = shape_of(&self->plan->settings);
    const unsigned delay = self->plan->delay_frames;
    const ntcq_complex *beam = ntcq_decoder_beam(user->decoder);
    struct delivery delivery = {user->forecast.target, user->forecast.ahead,
                                user->frames_through == self->frame + 1 ? beam : NULL};

    const size_t newest = self->index % (delay + 1);
    const size_t oldest = (newest + 1) % (delay + 1);
    memcpy(user->past_beams + newest * shape_weights(shape), beam, shape_bytes(shape));
    user->past_frames_through[newest] = user->frames_through;
    if (self->index >= delay) {
        delivery.in_force = user->past_beams + oldest * shape_weights(shape);
        delivery.frames_through = delivery.heard_through = user->past_frames_through[oldest];
    }
    return delivery;
}

static bool send(struct feedback *base, struct delivery *deliveries, struct error *error)
{
    struct direct *self = (struct direct *)base;
    const struct plan *plan = self->plan;
    const struct lead_timing timing = {plan->interval, plan->delay_frames * plan->interval,
                                       plan->every, .is_sampled = true};

    self->index = plan->run_length ? self->frame % plan->run_length : self->frame;
    for (size_t i = 0; i < plan->user_count; i++) {
        struct direct_user *user = &self->users[i];

        if (self->index == 0) {
            ntcq_decoder_reset(ntcq_encoder_mirror(user->encoder));
            ntcq_decoder_reset(user->decoder);
            user->frames_through = 0;
        }
        forecast_take(&user->forecast, self->index, timing);
        if (user->forecast.target && !report(self, user, error))
            return false;
        deliveries[i] = deliver(self, user);
    }
    self->frame++;
    return true;
}

static struct feedback_counts finish(struct feedback *base)
{
    struct direct *self = (struct direct *)base;
    const struct feedback_counts counts = self->counts;

    for (struct direct_user *user = self->users; user < self->users + self->plan->user_count;
         user++) {
        forecast_close(&user->forecast);
        ntcq_encoder_destroy(user->encoder);
        ntcq_decoder_destroy(user->decoder);
        free(user->past_beams);
        free(user->past_frames_through);
    }
    free(self->report);
    free(self);
    return counts;
}

static bool open_user(struct direct_user *user, const struct plan *plan)
{
    user->past_beams = calloc(plan->delay_frames + 1, shape_bytes(shape_of(&plan->settings)));
    user->past_frames_through = calloc(plan->delay_frames + 1, sizeof *user->past_frames_through);
    return user->past_beams && user->past_frames_through &&
           ntcq_encoder_create(&plan->settings, &user->encoder) == NTCQ_OK &&
           ntcq_decoder_create(&plan->settings, &user->decoder) == NTCQ_OK;
}

struct feedback *feedback_open_direct(const struct plan *plan, const struct trace *traces,
                                      struct error *error)
{
    struct direct *self = calloc(1, sizeof *self + plan->user_count * sizeof *self->users);

    if (self) {
        *self = (struct direct){
            {send, finish}, plan, .report = malloc(ntcq_max_report_bytes(&plan->settings))};

        bool is_open = self->report != NULL;
        for (size_t i = 0; is_open && i < plan->user_count; i++)
            is_open =
                open_user(&self->users[i], plan) &&
                forecast_open(&self->users[i].forecast, &plan->forecast, &traces[i].input, error);
        if (is_open)
            return &self->base;
        finish(&self->base);
    }
    fail(error, "out of memory");
    return NULL;
}
