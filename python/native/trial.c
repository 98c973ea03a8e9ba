/* Feeds arrays to the trial that ntcq eval runs. */
#include "eval/trial.h"

#include <stdlib.h>
#include <string.h>

#include "end.h"

struct native_user {
    struct frame input, truth; /* the first user's input is the end's frame instead */
};

struct native_trial {
    struct end *end;
    struct plan plan;
    struct measurement measurement;
    struct trial *trial;
    struct user_frames frames[NTCQ_MAX_STREAMS];
    struct native_user users[NTCQ_MAX_STREAMS];
};

static bool open_frames(struct native_trial *self, struct error *error)
{
    for (size_t i = 0; i < self->plan.group_size; i++) {
        struct native_user *user = &self->users[i];
        struct frame *input = i == 0 ? &self->end->frame : &user->input;

        self->frames[i] =
            (struct user_frames){CHANNEL_NAME, input, self->plan.has_truth ? &user->truth : input};
        if (i > 0) {
            user->input = self->end->frame;
            if (!frame_open(&user->input, CHANNEL_NAME, error))
                return false;
        }
        if (self->plan.has_truth) {
            user->truth = self->end->frame;
            if (!frame_open(&user->truth, CHANNEL_NAME, error))
                return false;
        }
    }
    return true;
}

static bool open_parts(struct native_trial *self, const struct native_plan *asked,
                       struct error *error)
{
    struct plan *plan = &self->plan;

    *plan = self->end->settings.plan;
    memcpy(plan->compares + METHOD_FIRST_BASELINE, asked->compares,
           (METHOD_COUNT - METHOD_FIRST_BASELINE) * sizeof *plan->compares);
    plan->user_count = asked->user_count;
    plan->has_truth = asked->has_truth;
    plan->has_rank_rates = asked->has_rank_rates;
    if (plan->has_link && plan->delay_frames > 0)
        return reject(error, "give either --delay-frames, or a link's --delay and --loss");
    return plan_complete(plan, &self->end->settings.codec, &self->end->frame, error) &&
           open_frames(self, error) &&
           ((measurement_open(&self->measurement, plan, plan->group_size) &&
             (self->trial = trial_create(plan, self->frames, &self->measurement))) ||
            fail(error, "out of memory"));
}

struct native_trial *native_trial_open(struct end *end, const struct native_plan *plan,
                                       struct error *error)
{
    struct native_trial *self = calloc(1, sizeof *self);

    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    self->end = end;
    if (open_parts(self, plan, error))
        return self;
    native_trial_close(self);
    return NULL;
}

void native_trial_close(struct native_trial *trial)
{
    trial_destroy(trial->trial);
    measurement_close(&trial->measurement);
    for (size_t i = 0; i < NTCQ_MAX_STREAMS; i++) {
        frame_close(&trial->users[i].input);
        frame_close(&trial->users[i].truth);
    }
    free(trial);
}

const char *native_trial_refusal(const struct native_trial *trial, size_t baseline)
{
    return trial->measurement.methods[METHOD_FIRST_BASELINE + baseline].fit.refusal;
}

const char *native_trial_caveat(const struct native_trial *trial, size_t baseline)
{
    return trial->measurement.methods[METHOD_FIRST_BASELINE + baseline].fit.caveat;
}

bool native_trial_begin(struct native_trial *trial, uint64_t group, double mean_power,
                        struct error *error)
{
    trial->plan.mean_power = mean_power;
    return trial_begin(trial->trial, feedback_open_direct, group, 0, error);
}

static void load_row(struct native_trial *self, const struct native_rows *rows, size_t row)
{
    const size_t slots = self->plan.slot_count;
    const size_t size = frame_entry_count(&self->end->frame);

    for (size_t i = 0; i < self->plan.group_size; i++) {
        struct user_frames *frames = &self->frames[i];
        const size_t frame = i * rows->frame_count + row / slots;

        if (row % slots == 0)
            end_load(self->end, frames->input, rows->estimates + frame * size);
        if (rows->own_beams)
            frames->own_beams = rows->own_beams + frame * shape_weights(frames->input->shape);
        if (rows->truth)
            end_load(self->end, frames->truth, rows->truth + (frame * slots + row % slots) * size);
    }
}

static void write_row(const struct native_trial *self, const struct native_rows *rows, size_t row)
{
    const struct frame_shape shape = self->end->frame.shape;
    const size_t row_count = rows->frame_count * self->plan.slot_count;
    float *share = rows->shares + row;

    for (size_t method = 0; method < METHOD_COUNT; method++)
        for (size_t i = 0; self->measurement.methods[method].is_run && i < self->plan.group_size;
             i++, share += row_count)
            *share = (float)trial_share(self->trial, method, i);
    for (size_t i = 0; rows->weights && i < self->plan.group_size; i++)
        memcpy(rows->weights + (i * row_count + row) * shape_weights(shape),
               trial_weights(self->trial, i), shape_bytes(shape));
}

bool native_trial_run(struct native_trial *trial, const struct native_rows *rows,
                      struct error *error)
{
    for (size_t row = 0; row < rows->frame_count * trial->plan.slot_count; row++) {
        load_row(trial, rows, row);
        if (!trial_step(trial->trial, error))
            return false;
        write_row(trial, rows, row);
    }
    return true;
}

void native_trial_end(struct native_trial *trial, double (*bits)[2], void *users)
{
    struct measurement *measurement = &trial->measurement;
    const size_t size = trial->plan.group_size * sizeof(struct user_sums);

    trial_end(trial->trial);
    measurement->methods[METHOD_NTCQ].bits = (double)measurement->feedback.bits;
    measurement->methods[METHOD_NTCQ].report_count = measurement->feedback.reports;
    measurement->feedback = (struct feedback_counts){0};
    for (struct method_sums *method = measurement->methods;
         method < measurement->methods + METHOD_COUNT; method++) {
        if (!method->is_run)
            continue;
        (*bits)[0] = method->bits;
        (*bits++)[1] = (double)method->report_count;
        users = mempcpy(users, method->users, size);
        memset(method->users, 0, size);
        *method = (struct method_sums){true, method->fit, .users = method->users};
    }
}

void native_summarize(const void *users, size_t count, double summary[4])
{
    const struct user_summary found = summarize_users(users, count);

    summary[0] = values_margin(found.share);
    summary[1] = values_margin(found.sgcs);
    summary[2] = values_margin(found.rate);
    summary[3] = found.rate_geometric_mean;
}
