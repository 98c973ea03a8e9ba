/* Feedback through the codec alone. */
#include <stdlib.h>

#include "encoding/frame_encoder.h"
#include "eval/feedback.h"

struct direct_user {
    struct frame_encoder encoder;
    ntcq_decoder *decoder;
    struct network_port port;
    struct timeline timeline;
};

struct direct {
    struct feedback base;
    const struct plan *plan;
    int64_t delay; /* in rows */
    struct network network;
    struct feedback_counts counts;
    struct direct_user users[];
};

/* In rows, or NEVER. */
static int64_t find_arrival(struct direct *self, struct direct_user *user, int64_t row)
{
    const struct plan *plan = self->plan;
    const int64_t now = row / plan->slot_count * plan->interval;
    struct arrival arrivals[2];

    if (!plan->has_link)
        return row + self->delay;
    if (!route_carry(&user->port.routes[UPLINK], (user->encoder.bit_count + 7) / 8, now, arrivals))
        return NEVER;
    self->counts.beams++;
    return row + plan_rows_in(plan, (double)(arrivals[0].time - now) / (double)plan->interval);
}

static bool decode(struct direct *self, struct direct_user *user, uint64_t row, struct error *error)
{
    const int64_t arrival = find_arrival(self, user, (int64_t)row);
    size_t position = 0;
    const enum ntcq_status status =
        ntcq_decode(user->decoder, user->encoder.report, user->encoder.bit_count, &position);

    if (status != NTCQ_OK)
        return fail(error, "a report does not decode: %s", ntcq_status_text(status));
    self->counts.reports++;
    self->counts.bits += position;

    struct forecasts decoded = user->encoder.forecaster.last.targets;
    decoded.beams = ntcq_decoder_beam(user->decoder);
    decoded.count = ntcq_decoder_forecast_count(user->decoder);
    self->counts.forecasts += decoded.count;
    return arrival == NEVER ||
           timeline_add(&user->timeline, row / self->plan->slot_count, arrival, decoded) ||
           fail(error, "out of memory");
}

static bool send(struct direct *self, struct direct_user *user, uint64_t row,
                 struct delivery *delivery, struct error *error)
{
    const struct plan *plan = self->plan;
    const struct lead_timing timing = {plan->interval,
                                       self->delay * (plan->interval / plan->slot_count),
                                       plan->forecast.every, plan->slot_count};

    if (user->encoder.forecaster.frame->number == 0) {
        ntcq_decoder_reset(ntcq_encoder_mirror(user->encoder.encoder));
        ntcq_decoder_reset(user->decoder);
        timeline_clear(&user->timeline);
    }

    const bool has_report = frame_encoder_take(&user->encoder, timing) == REPORT_MADE;
    delivery->forecaster = &user->encoder.forecaster;
    delivery->fresh = has_report ? ntcq_decoder_beam(user->decoder) : NULL;
    return !has_report || decode(self, user, row, error);
}

static bool step(struct feedback *base, uint64_t row, struct delivery *deliveries,
                 struct error *error)
{
    struct direct *self = (struct direct *)base;
    const struct plan *plan = self->plan;
    const uint64_t slot = row % plan->slot_count;

    for (size_t i = 0; i < plan->group_size; i++) {
        struct direct_user *user = &self->users[i];

        if (slot == 0 && !send(self, user, row, &deliveries[i], error))
            return false;

        const struct timeline_entry *entry = timeline_at(&user->timeline, (int64_t)row);
        const uint64_t since_start =
            user->encoder.forecaster.frame->number * plan->slot_count + slot;
        deliveries[i].in_force =
            plan->has_link || (int64_t)since_start >= self->delay ? entry : NULL;
        deliveries[i].beams = timeline_beams(&user->timeline, plan_frame_at(plan, row));
        deliveries[i].heard_through = entry->frames_through;
    }
    return true;
}

static void finish(struct feedback *base, struct feedback_counts *counts)
{
    struct direct *self = (struct direct *)base;

    counts->reports += self->counts.reports;
    counts->encodings += self->counts.reports;
    counts->bits += self->counts.bits;
    counts->forecasts += self->counts.forecasts;
    counts->beams += self->counts.beams;
    for (struct direct_user *user = self->users; user < self->users + self->plan->group_size;
         user++) {
        frame_encoder_close(&user->encoder);
        ntcq_decoder_destroy(user->decoder);
        timeline_close(&user->timeline);
    }
    free(self);
}

static bool open_user(struct direct_user *user, const struct plan *plan,
                      const struct user_frames *frames, struct error *error)
{
    return frame_encoder_open(&user->encoder, &plan->settings, &plan->forecast, frames->input,
                              frames->name, error) &&
           ((ntcq_decoder_create(&plan->settings, &user->decoder) == NTCQ_OK &&
             timeline_open(&user->timeline, frames->input->shape,
                           most_forecasts(&plan->settings))) ||
            fail(error, "out of memory"));
}

struct feedback *feedback_open_direct(const struct plan *plan, const struct user_frames *users,
                                      uint64_t seed, struct error *error)
{
    struct direct *self = calloc(1, sizeof *self + plan->group_size * sizeof *self->users);

    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    *self = (struct direct){
        {step, finish}, plan, plan_rows_in(plan, plan_delay(plan)), {plan->network}};
    self->network.config.seed = seed;
    for (size_t i = 0; i < plan->group_size; i++) {
        self->users[i].port = network_port(&self->network, i, 0);
        if (!open_user(&self->users[i], plan, &users[i], error)) {
            finish(&self->base, &(struct feedback_counts){0});
            return NULL;
        }
    }
    return &self->base;
}
