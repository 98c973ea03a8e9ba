/* Feedback through the codec alone. */
#include <inttypes.h>
#include <stdlib.h>

#include "encoding/frame_encoder.h"
#include "eval/feedback.h"

struct direct_user {
    struct frame_encoder encoder;
    ntcq_decoder *decoder;
    struct timeline timeline; /* in frames */
};

struct direct {
    struct feedback base;
    const struct plan *plan;
    struct feedback_counts counts;
    uint64_t frame;
    struct direct_user users[];
};

static bool decode(struct direct *self, struct direct_user *user, struct error *error)
{
    size_t position = 0;
    const enum ntcq_status status =
        ntcq_decode(user->decoder, user->encoder.report, user->encoder.bit_count, &position);

    if (status != NTCQ_OK)
        return fail(error, "frame %" PRIu64 ": %s", self->frame, ntcq_status_text(status));
    self->counts.reports++;
    self->counts.encodings++;
    self->counts.bits += position;
    return timeline_add(&user->timeline, self->frame,
                        (int64_t)self->frame + self->plan->delay_frames,
                        ntcq_decoder_beam(user->decoder)) ||
           fail(error, "out of memory");
}

static bool send_one(struct direct *self, struct direct_user *user, struct delivery *delivery,
                     struct error *error)
{
    const struct plan *plan = self->plan;
    const struct lead_timing timing = {plan->interval, plan->delay_frames * plan->interval,
                                       plan->every, .is_sampled = true};
    const uint64_t number = user->encoder.forecaster.frame->number; /* since the last cold start */

    if (number == 0) {
        ntcq_decoder_reset(ntcq_encoder_mirror(user->encoder.encoder));
        ntcq_decoder_reset(user->decoder);
        timeline_clear(&user->timeline);
    }

    const bool has_report = frame_encoder_take(&user->encoder, timing) == REPORT_MADE;
    if (has_report && !decode(self, user, error))
        return false;

    const struct timeline_entry *entry = timeline_at(&user->timeline, (int64_t)self->frame);
    *delivery = (struct delivery){
        .forecast = user->encoder.forecaster.last,
        .fresh = has_report ? ntcq_decoder_beam(user->decoder) : NULL,
        .in_force = number >= plan->delay_frames ? entry->beams : NULL,
        .frames_through = entry->frames_through,
        .heard_through = entry->frames_through,
    };
    return true;
}

static bool send(struct feedback *base, struct delivery *deliveries, struct error *error)
{
    struct direct *self = (struct direct *)base;

    for (size_t i = 0; i < self->plan->user_count; i++)
        if (!send_one(self, &self->users[i], &deliveries[i], error))
            return false;
    self->frame++;
    return true;
}

static struct feedback_counts finish(struct feedback *base)
{
    struct direct *self = (struct direct *)base;
    const struct feedback_counts counts = self->counts;

    for (struct direct_user *user = self->users; user < self->users + self->plan->user_count;
         user++) {
        frame_encoder_close(&user->encoder);
        ntcq_decoder_destroy(user->decoder);
        timeline_close(&user->timeline);
    }
    free(self);
    return counts;
}

static bool open_user(struct direct_user *user, const struct plan *plan, struct source *input,
                      struct error *error)
{
    return frame_encoder_open(&user->encoder, &plan->settings, &plan->forecast, &input->frame,
                              input->name, error) &&
           ((ntcq_decoder_create(&plan->settings, &user->decoder) == NTCQ_OK &&
             timeline_open(&user->timeline, input->frame.shape)) ||
            fail(error, "out of memory"));
}

struct feedback *feedback_open_direct(const struct plan *plan, struct trace *traces,
                                      struct error *error)
{
    struct direct *self = calloc(1, sizeof *self + plan->user_count * sizeof *self->users);

    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    *self = (struct direct){{send, finish}, plan};
    for (size_t i = 0; i < plan->user_count; i++) {
        if (!open_user(&self->users[i], plan, &traces[i].input, error)) {
            finish(&self->base);
            return NULL;
        }
    }
    return &self->base;
}
