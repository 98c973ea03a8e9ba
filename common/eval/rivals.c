/* What the methods report on waits in a timeline, and is coded only if it arrives. An entry is
 * several frames: one target for the whole time, the user's own beams, and a forecast for each
 * interval. */
#include "eval/rivals.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"

enum { PART_TARGET, PART_OWN, PART_INTERVALS };

struct rival_user {
    struct timeline waiting;
    uint64_t coded_through; /* the frame + 1 that the beams are of */
    int64_t from;
    double first_lead;                 /* at which that report's first interval begins, in frames */
    ntcq_complex *beams[METHOD_COUNT]; /* a frame for each interval */
};

struct rivals {
    const struct plan *plan;
    struct method_sums *methods;
    struct frame_shape shape;
    size_t interval_count; /* 0 if no method takes intervals */
    bool has_any;
    struct baseline *baselines[METHOD_COUNT];
    ntcq_complex *entry;
    struct rival_user users[];
};

static bool takes_intervals(size_t method)
{
    return method != METHOD_OWN && baseline_kinds[method - METHOD_FIRST_BASELINE].takes_intervals;
}

static bool add_method(struct rivals *self, size_t method, const struct baseline_setup *setup)
{
    const size_t count = takes_intervals(method) ? setup->interval_count : 1;

    self->has_any = true;
    if (takes_intervals(method))
        self->interval_count = count;
    for (size_t i = 0; i < self->plan->group_size; i++)
        if (!(self->users[i].beams[method] = calloc(count, shape_bytes(self->shape))))
            return false;
    if (method == METHOD_OWN)
        return true;

    const struct baseline_kind *kind = &baseline_kinds[method - METHOD_FIRST_BASELINE];
    return (self->baselines[method] = kind->create(setup, kind->variant)) != NULL;
}

struct rivals *rivals_create(const struct plan *plan, struct measurement *measurement)
{
    const struct baseline_setup setup = plan_baseline_setup(plan);
    struct rivals *self = calloc(1, sizeof *self + plan->group_size * sizeof *self->users);
    bool is_made = true;

    if (!self)
        return NULL;
    *self = (struct rivals){plan, measurement->methods, setup.shape};
    for (size_t method = METHOD_FIRST_BASELINE; is_made && method < METHOD_COUNT; method++)
        is_made = !self->methods[method].is_run || add_method(self, method, &setup);

    struct frame_shape parts = setup.shape;
    parts.subband_count *= PART_INTERVALS + self->interval_count;
    is_made = is_made && (self->entry = calloc(1, shape_bytes(parts)));
    for (size_t i = 0; is_made && i < plan->group_size; i++)
        is_made = timeline_open(&self->users[i].waiting, parts, 1);
    if (is_made)
        return self;
    rivals_destroy(self);
    return NULL;
}

void rivals_destroy(struct rivals *rivals)
{
    if (!rivals)
        return;
    for (size_t i = 0; i < rivals->plan->group_size; i++) {
        timeline_close(&rivals->users[i].waiting);
        for (size_t method = 0; method < METHOD_COUNT; method++)
            free(rivals->users[i].beams[method]);
    }
    for (size_t method = 0; method < METHOD_COUNT; method++)
        baseline_destroy(rivals->baselines[method]);
    free(rivals->entry);
    free(rivals);
}

void rivals_restart(struct rivals *rivals)
{
    for (size_t i = 0; i < rivals->plan->group_size; i++) {
        timeline_clear(&rivals->users[i].waiting);
        rivals->users[i].coded_through = 0;
    }
}

/* The intervals are equal parts of the time in force, whatever lead the codec was given. */
static double first_lead_of(const struct forecast *forecast)
{
    const struct lead_timing timing = forecast->timing;

    return (timing.delay == NEVER ? forecast->targets.ahead : lead_middle(timing)) -
           timing.span / 2;
}

static bool keep(struct rivals *self, struct rival_user *user, uint64_t frame,
                 const struct user_frames *frames, const struct forecaster *forecaster,
                 struct error *error)
{
    const size_t size = shape_weights(self->shape);
    const struct forecasts targets = forecaster->last.targets;
    const double interval = forecaster->config.every / fmax((double)self->interval_count, 1);

    if (targets.count > 1)
        forecaster_ask(forecaster, targets.ahead, targets.span, self->entry + PART_TARGET * size);
    else
        memcpy(self->entry + PART_TARGET * size, targets.beams, shape_bytes(self->shape));
    if (frames->own_beams) {
        if (!isfinite(channel_energy(frames->own_beams, size)))
            return reject(error,
                          "row %" PRIu64 " of --beams holds NaN or Inf; write zeros for no report",
                          frame);
        memcpy(self->entry + PART_OWN * size, frames->own_beams, shape_bytes(self->shape));
    }
    for (size_t i = 0; i < self->interval_count; i++)
        forecaster_ask(forecaster, first_lead_of(&forecaster->last) + ((double)i + 0.5) * interval,
                       interval, self->entry + (PART_INTERVALS + i) * size);
    return timeline_add(&user->waiting, frame, NEVER, unpredicted(self->entry)) ||
           fail(error, "out of memory");
}

static void report(const struct rivals *self, struct rival_user *user, const ntcq_complex *entry)
{
    const size_t size = shape_weights(self->shape);

    for (size_t method = METHOD_FIRST_BASELINE; method < METHOD_COUNT; method++) {
        struct method_sums *sums = &self->methods[method];

        if (!sums->is_run ||
            (method == METHOD_OWN && channel_energy(entry + PART_OWN * size, size) == 0))
            continue;
        sums->report_count++;
        if (method == METHOD_OWN) {
            memcpy(user->beams[method], entry + PART_OWN * size, shape_bytes(self->shape));
            sums->bits += self->plan->own_bits > 0 ? self->plan->own_bits : NAN;
        } else {
            sums->bits += baseline_report(
                self->baselines[method], self->shape,
                entry + (takes_intervals(method) ? PART_INTERVALS : PART_TARGET) * size,
                user->beams[method]);
        }
    }
}

bool rivals_step(struct rivals *rivals, size_t user, uint64_t row, const struct user_frames *frames,
                 const struct delivery *delivery, struct error *error)
{
    struct rival_user *own = &rivals->users[user];
    const unsigned slots = rivals->plan->slot_count;

    if (!rivals->has_any)
        return true;
    /* Own beams outlast an empty row, but not a cold start. */
    if (own->beams[METHOD_OWN] && row % slots == 0 && frames->input->number == 0)
        memset(own->beams[METHOD_OWN], 0, shape_bytes(rivals->shape));
    if (row % slots == 0 && delivery->fresh &&
        !keep(rivals, own, row / slots, frames, delivery->forecaster, error))
        return false;
    if (delivery->heard_through > 0)
        timeline_arrive(&own->waiting, delivery->heard_through - 1, (int64_t)row);

    const struct timeline_entry *entry = timeline_at(&own->waiting, (int64_t)row);
    if (entry->frames_through > own->coded_through) {
        report(rivals, own, entry->beams);
        own->coded_through = entry->frames_through;
        own->from = entry->from;
        own->first_lead = first_lead_of(&delivery->forecaster->last);
    }
    return true;
}

static size_t interval_at(const struct rivals *self, const struct rival_user *user, uint64_t row)
{
    const double count = (double)self->interval_count;
    const double lead = plan_frame_at(self->plan, row) - (double)(user->coded_through - 1);

    return (size_t)fmin(fmax((lead - user->first_lead) * count / self->plan->forecast.every, 0),
                        count - 1);
}

struct beams_in_force rivals_in_force(const struct rivals *rivals, size_t user, size_t method,
                                      uint64_t row, const struct delivery *delivery)
{
    const struct rival_user *own = &rivals->users[user];
    const struct timeline_entry *codec = delivery->in_force;

    if (!codec)
        return (struct beams_in_force){0};
    if (method == METHOD_NTCQ || delivery->heard_through == 0)
        return (struct beams_in_force){delivery->beams, codec->from, codec->frames_through,
                                       codec->forecasts.count > 1 ? ~row : codec->frames_through};

    const size_t interval = takes_intervals(method) ? interval_at(rivals, own, row) : 0;
    return (struct beams_in_force){own->beams[method] + interval * shape_weights(rivals->shape),
                                   own->from, own->coded_through,
                                   own->coded_through * (rivals->interval_count + 1) + interval};
}
