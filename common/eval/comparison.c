/* Keeps each estimate until its report's fate is known, and has the baselines code those that
 * arrive. */
#include "eval/comparison.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct waiting {
    STAILQ_ENTRY(waiting) link;
    uint64_t frame;
    float complex estimate[];
};

struct compared_user {
    STAILQ_HEAD(, waiting) queue; /* oldest first */
    float complex *beams;         /* in force: a frame for each baseline */
};

struct comparison {
    struct frame_shape shape;
    struct baseline_result *results;
    struct baseline *baselines[BASELINE_COUNT]; /* NULL for those that are not run */
    size_t user_count;
    struct compared_user users[];
};

static bool create_baselines(struct comparison *comparison, const struct plan *plan)
{
    const struct baseline_setup setup = {
        .shape = comparison->shape,
        .rank = 1,
        .array = {plan->array[0], plan->array[1], plan->array[2]},
        .bits = plan->settings.budget ? 0 : plan->settings.bits,
        .seed = plan->network.seed,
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
        (struct comparison){shape_of(&plan->settings), results, .user_count = plan->user_count};

    bool is_made = create_baselines(comparison, plan);
    for (size_t i = 0; is_made && i < plan->user_count; i++) {
        STAILQ_INIT(&comparison->users[i].queue);
        comparison->users[i].beams = calloc(BASELINE_COUNT, shape_bytes(comparison->shape));
        is_made = comparison->users[i].beams != NULL;
    }
    if (is_made)
        return comparison;
    comparison_destroy(comparison);
    return NULL;
}

static void report(const struct comparison *comparison, struct compared_user *user,
                   const float complex *estimate)
{
    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        struct baseline *baseline = comparison->baselines[i];

        if (!baseline)
            continue;
        comparison->results[i].bits += baseline->feed_back(
            baseline, estimate, user->beams + i * shape_weights(comparison->shape));
        comparison->results[i].report_count++;
    }
}

/* The frames before the last of them were overtaken, or lost. */
static void release_frames(const struct comparison *comparison, struct compared_user *user,
                           uint64_t frames_through)
{
    for (struct waiting *oldest;
         (oldest = STAILQ_FIRST(&user->queue)) && oldest->frame < frames_through;) {
        if (oldest->frame + 1 == frames_through)
            report(comparison, user, oldest->estimate);
        STAILQ_REMOVE_HEAD(&user->queue, link);
        free(oldest);
    }
}

void comparison_destroy(struct comparison *comparison)
{
    if (!comparison)
        return;
    for (size_t i = 0; i < comparison->user_count; i++) {
        release_frames(comparison, &comparison->users[i], UINT64_MAX);
        free(comparison->users[i].beams);
    }
    for (size_t i = 0; i < BASELINE_COUNT; i++)
        free(comparison->baselines[i]);
    free(comparison);
}

bool comparison_take_frame(struct comparison *comparison, size_t user, uint64_t frame,
                           const struct scorer *scorer, const struct delivery *delivery)
{
    struct compared_user *own = &comparison->users[user];

    if (delivery->fresh) {
        struct waiting *waiting = malloc(sizeof *waiting + shape_bytes(comparison->shape));

        if (!waiting)
            return false;
        waiting->frame = frame;
        memcpy(waiting->estimate, scorer->input->frame, shape_bytes(comparison->shape));
        STAILQ_INSERT_TAIL(&own->queue, waiting, link);
    }
    release_frames(comparison, own, delivery->heard_through);

    /* Until a report arrives, the codec's zeros stand for theirs too. */
    for (size_t i = 0; delivery->in_force && i < BASELINE_COUNT; i++) {
        if (!comparison->baselines[i])
            continue;

        const struct score score = scorer_score(
            scorer, delivery->heard_through ? own->beams + i * shape_weights(comparison->shape)
                                            : delivery->in_force);
        score_add(&comparison->results[i].score, &score);
    }
    return true;
}
