/* Steps through the frames: reads each, feeds it back, and scores the beams in force. */
#include "eval/measure.h"

#include <inttypes.h>
#include <stdlib.h>

#include "io/source/frames.h"
#include "runtime/progress.h"

struct trial {
    const struct plan *plan;
    struct trace *traces;
    struct measurement *result;
    struct scorer *scorers; /* these three for each user */
    struct delivery *deliveries;
    struct timeline *targets;
    struct comparison *comparison; /* NULL unless the plan compares */
    struct downlink *downlink;     /* NULL unless it has a sum rate */
};

/* False at the end, and after an error. */
static bool read_frames(const struct trial *trial, uint64_t frame, struct error *error)
{
    for (size_t user = 0; user < trial->plan->user_count; user++) {
        struct trace *trace = &trial->traces[user];

        if (!source_next(&trace->input, error))
            return false;
        if (trial->plan->has_truth && !source_next(&trace->truth, error))
            return reject(error, "%s ends after %" PRIu64 " frames, and %s has more",
                          trace->truth.name, trace->truth.frames_read, trace->input.name);
        if (trial->plan->has_truth)
            frame_make_layers(&trace->truth.frame);
        trace->input.frame.number =
            trial->plan->run_length ? frame % trial->plan->run_length : frame;
    }
    return true;
}

static void score_user(const struct trial *trial, size_t user, uint64_t frame)
{
    const struct scorer *scorer = &trial->scorers[user];
    const struct delivery *delivery = &trial->deliveries[user];
    struct measurement *result = trial->result;
    struct score score = {0};

    result->frames++;
    result->skipped += !scorer->has_estimate;
    result->skipped_truths += scorer->has_estimate && !scorer->has_channel;
    if (delivery->in_force) {
        score = scorer_score(scorer, delivery->in_force);
        score_add(&result->score, &score);
        if (trial->plan->scores_layers)
            layer_score_add(&result->layers, scorer, delivery->in_force);
        if (result->by_frame)
            score_add(&result->by_frame[frame % trial->plan->run_length], &score);
    }
    if (!delivery->fresh)
        return;
    share_add(&result->fresh, delivery->frames_through == frame + 1
                                  ? score.share
                                  : scorer_share(scorer, delivery->fresh));
    if (trial->plan->has_truth)
        share_add(&result->unquantized, scorer_share(scorer, scorer->input->layers));
}

/* Fails if memory is short. */
static bool score_targets(const struct trial *trial, size_t user, uint64_t frame)
{
    const struct scorer *scorer = &trial->scorers[user];
    const struct delivery *delivery = &trial->deliveries[user];
    const struct timeline_entry *target =
        delivery_follow_targets(delivery, frame, delivery->frames_through, &trial->targets[user]);

    if (!target)
        return false;
    if (delivery->fresh && delivery->forecast.ahead == 0)
        share_add(&trial->result->cleaned, scorer_share(scorer, delivery->forecast.target));

    /* Until a report arrives, the codec's zeros stand for its target too. */
    if (delivery->in_force)
        share_add(
            &trial->result->target_in_force,
            scorer_share(scorer, delivery->frames_through ? target->beams : delivery->in_force));
    return true;
}

/* Fails if memory is short. */
static bool score_frame(const struct trial *trial, uint64_t frame)
{
    trial->result->ahead = 0;
    for (size_t user = 0; user < trial->plan->user_count; user++) {
        trial->result->ahead += trial->deliveries[user].forecast.ahead / trial->plan->user_count;
        scorer_take_frame(&trial->scorers[user]);
        score_user(trial, user, frame);
        if (plan_predicts(trial->plan) && !score_targets(trial, user, frame))
            return false;
        if (trial->comparison &&
            !comparison_take_frame(trial->comparison, user, frame, &trial->scorers[user],
                                   &trial->deliveries[user]))
            return false;
    }
    return !trial->downlink || downlink_take_frame(trial->downlink, frame, trial->traces,
                                                   trial->deliveries, &trial->result->sum_rates);
}

static void play(const struct trial *trial, struct error *error)
{
    const struct plan *plan = trial->plan;
    struct feedback *feedback =
        (plan->has_link ? feedback_open_link : feedback_open_direct)(plan, trial->traces, error);
    struct progress progress = progress_begin(plan->length);

    if (!feedback)
        return;
    progress.title = plan->title;
    for (uint64_t frame = 0; frame < plan->length || plan->length == 0; frame++) {
        if (!read_frames(trial, frame, error) ||
            !feedback->send(feedback, trial->deliveries, error))
            break;
        if (!score_frame(trial, frame)) {
            fail(error, "out of memory");
            break;
        }
        progress_update(&progress, frame + 1);
    }
    progress_clear(&progress);
    trial->result->feedback = feedback->finish(feedback);
}

static bool prepare(struct trial *trial)
{
    const struct plan *plan = trial->plan;
    struct measurement *result = trial->result;

    trial->scorers = calloc(plan->user_count, sizeof *trial->scorers);
    trial->deliveries = calloc(plan->user_count, sizeof *trial->deliveries);
    trial->targets = calloc(plan->user_count, sizeof *trial->targets);
    trial->comparison = plan->compares ? comparison_create(plan, result->baselines) : NULL;
    trial->downlink = plan->has_sum_rate ? downlink_create(plan) : NULL;
    result->by_frame = plan->run_length ? calloc(plan->run_length, sizeof *result->by_frame) : NULL;

    bool is_ready = trial->scorers && trial->deliveries && trial->targets &&
                    (trial->comparison || !plan->compares) &&
                    (trial->downlink || !plan->has_sum_rate) &&
                    (result->by_frame || !plan->run_length);
    for (size_t user = 0; is_ready && user < plan->user_count; user++)
        is_ready = scorer_init(&trial->scorers[user], &trial->traces[user].input.frame,
                               true_frame(&trial->traces[user])) &&
                   timeline_open(&trial->targets[user], shape_of(&plan->settings));
    return is_ready;
}

bool measure(const struct plan *plan, struct trace *traces, struct measurement *result,
             struct error *error)
{
    struct trial trial = {plan, traces, result};

    if (prepare(&trial))
        play(&trial, error);
    else
        fail(error, "out of memory");

    for (size_t user = 0; trial.scorers && user < plan->user_count; user++)
        scorer_free(&trial.scorers[user]);
    for (size_t user = 0; trial.targets && user < plan->user_count; user++)
        timeline_close(&trial.targets[user]);
    free(trial.targets);
    free(trial.scorers);
    free(trial.deliveries);
    comparison_destroy(trial.comparison);
    downlink_destroy(trial.downlink);
    return error->status == STATUS_DONE;
}
