/* Has the baselines code the targets whose reports arrive. */
#include "eval/comparison.h"

#include <stdlib.h>

struct compared_user {
    struct timeline targets;
    uint64_t heard_through; /* of the last one that was coded */
    float complex *beams;   /* in force: a frame for each baseline */
};

struct comparison {
    struct frame_shape shape;
    struct baseline_result *results;
    struct baseline *baselines[BASELINE_COUNT]; /* NULL for those that are not run */
    size_t user_count;
    bool scores_layers;
    struct compared_user users[];
};

static bool create_baselines(struct comparison *comparison, const struct plan *plan)
{
    const struct baseline_setup setup = {
        .shape = comparison->shape,
        .array = {plan->array[0], plan->array[1], plan->array[2]},
        .bits = plan->settings.budget ? 0 : plan->settings.bits,
        .seed = plan->network.seed,
        .settings = &plan->settings,
    };

    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        const struct baseline_kind *kind = &baseline_kinds[i];

        comparison->results[i].fit = kind->check(&setup, kind->variant);
        if (comparison->results[i].fit.refusal ||
            (plan->skips_fixed_baselines && !kind->takes_our_bits))
            continue;
        comparison->baselines[i] = kind->create(&setup, kind->variant);
        if (!comparison->baselines[i])
            return false;
    }
    return true;
}

struct comparison *comparison_create(const struct plan *plan,
                                     struct baseline_result results[BASELINE_COUNT])
{
    struct comparison *comparison =
        calloc(1, sizeof *comparison + plan->user_count * sizeof *comparison->users);

    if (!comparison)
        return NULL;
    *comparison =
        (struct comparison){shape_of(&plan->settings), results, .user_count = plan->user_count,
                            .scores_layers = plan->scores_layers};

    bool is_made = create_baselines(comparison, plan);
    for (size_t i = 0; is_made && i < plan->user_count; i++) {
        comparison->users[i].beams = calloc(BASELINE_COUNT, shape_bytes(comparison->shape));
        is_made = comparison->users[i].beams &&
                  timeline_open(&comparison->users[i].targets, comparison->shape);
    }
    if (is_made)
        return comparison;
    comparison_destroy(comparison);
    return NULL;
}

static void report(const struct comparison *comparison, struct compared_user *user,
                   const float complex *target)
{
    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        struct baseline *baseline = comparison->baselines[i];
        float complex *beams = user->beams + i * shape_weights(comparison->shape);

        if (!baseline)
            continue;
        comparison->results[i].bits += baseline_report(baseline, comparison->shape, target, beams);
        comparison->results[i].report_count++;
    }
}

void comparison_destroy(struct comparison *comparison)
{
    if (!comparison)
        return;
    for (size_t i = 0; i < comparison->user_count; i++) {
        timeline_close(&comparison->users[i].targets);
        free(comparison->users[i].beams);
    }
    for (size_t i = 0; i < BASELINE_COUNT; i++)
        baseline_destroy(comparison->baselines[i]);
    free(comparison);
}

bool comparison_take_frame(struct comparison *comparison, size_t user, uint64_t frame,
                           const struct scorer *scorer, const struct delivery *delivery)
{
    struct compared_user *own = &comparison->users[user];
    const struct timeline_entry *target =
        delivery_follow_targets(delivery, frame, delivery->heard_through, &own->targets);

    if (!target)
        return false;
    if (target->frames_through > own->heard_through)
        report(comparison, own, target->beams);
    own->heard_through = target->frames_through;

    /* Until a report arrives, the codec's zeros stand for theirs too. */
    for (size_t i = 0; delivery->in_force && i < BASELINE_COUNT; i++) {
        if (!comparison->baselines[i])
            continue;

        const float complex *beams = delivery->heard_through
                                         ? own->beams + i * shape_weights(comparison->shape)
                                         : delivery->in_force;
        const struct score score = scorer_score(scorer, beams);
        score_add(&comparison->results[i].score, &score);
        if (comparison->scores_layers)
            layer_score_add(&comparison->results[i].layers, scorer, beams);
    }
    return true;
}
