/* Keeps each estimate until its report's fate is known, and has the baselines code those that
 * arrive. */
#include "eval/rivals.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct waiting {
    STAILQ_ENTRY(waiting) link;
    uint64_t frame;
    float complex estimate[];
};

struct rival_user {
    STAILQ_HEAD(, waiting) queue; /* oldest first */
    float complex *beams;         /* in force: a frame for each baseline */
};

struct rivals {
    struct frame_shape shape;
    struct rival_result *results;
    struct baseline *baselines[BASELINE_COUNT]; /* NULL for those that are not run */
    size_t user_count;
    struct rival_user users[];
};

static bool create_baselines(struct rivals *rivals, const struct plan *plan)
{
    const struct baseline_setup setup = {
        .shape = rivals->shape,
        .rank = 1,
        .array = {plan->array[0], plan->array[1], plan->array[2]},
        .bits = plan->settings.budget ? 0 : plan->settings.bits,
        .seed = plan->network.seed,
    };

    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        const struct baseline_kind *kind = &baseline_kinds[i];

        rivals->results[i].fit = kind->check(&setup, kind->variant);
        if (rivals->results[i].fit.refusal ||
            (plan->skips_fixed_baselines && !kind->takes_our_bits))
            continue;
        rivals->baselines[i] = kind->create(&setup, kind->variant);
        if (!rivals->baselines[i])
            return false;
    }
    return true;
}

struct rivals *rivals_create(const struct plan *plan, struct rival_result results[BASELINE_COUNT])
{
    struct rivals *rivals = calloc(1, sizeof *rivals + plan->user_count * sizeof *rivals->users);

    if (!rivals)
        return NULL;
    *rivals = (struct rivals){shape_of(&plan->settings), results, .user_count = plan->user_count};

    bool is_made = create_baselines(rivals, plan);
    for (size_t i = 0; is_made && i < plan->user_count; i++) {
        STAILQ_INIT(&rivals->users[i].queue);
        rivals->users[i].beams = calloc(BASELINE_COUNT, shape_bytes(rivals->shape));
        is_made = rivals->users[i].beams != NULL;
    }
    if (is_made)
        return rivals;
    rivals_destroy(rivals);
    return NULL;
}

static void report(const struct rivals *rivals, struct rival_user *user,
                   const float complex *estimate)
{
    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        struct baseline *baseline = rivals->baselines[i];

        if (!baseline)
            continue;
        rivals->results[i].bits +=
            baseline->feed_back(baseline, estimate, user->beams + i * shape_weights(rivals->shape));
        rivals->results[i].report_count++;
    }
}

/* The frames before the last of them were overtaken, or lost. */
static void release_frames(const struct rivals *rivals, struct rival_user *user,
                           uint64_t frames_through)
{
    for (struct waiting *oldest;
         (oldest = STAILQ_FIRST(&user->queue)) && oldest->frame < frames_through;) {
        if (oldest->frame + 1 == frames_through)
            report(rivals, user, oldest->estimate);
        STAILQ_REMOVE_HEAD(&user->queue, link);
        free(oldest);
    }
}

void rivals_destroy(struct rivals *rivals)
{
    if (!rivals)
        return;
    for (size_t i = 0; i < rivals->user_count; i++) {
        release_frames(rivals, &rivals->users[i], UINT64_MAX);
        free(rivals->users[i].beams);
    }
    for (size_t i = 0; i < BASELINE_COUNT; i++)
        free(rivals->baselines[i]);
    free(rivals);
}

bool rivals_take_frame(struct rivals *rivals, size_t user, uint64_t frame,
                       const struct scorer *scorer, const struct delivery *delivery)
{
    struct rival_user *own = &rivals->users[user];

    if (delivery->fresh) {
        struct waiting *waiting = malloc(sizeof *waiting + shape_bytes(rivals->shape));

        if (!waiting)
            return false;
        waiting->frame = frame;
        memcpy(waiting->estimate, scorer->input->frame, shape_bytes(rivals->shape));
        STAILQ_INSERT_TAIL(&own->queue, waiting, link);
    }
    release_frames(rivals, own, delivery->frames_through);

    /* Until the codec's first beam, its zeros stand for theirs too. */
    for (size_t i = 0; delivery->in_force && i < BASELINE_COUNT; i++) {
        if (!rivals->baselines[i])
            continue;

        const struct score score = scorer_score(
            scorer, delivery->frames_through ? own->beams + i * shape_weights(rivals->shape)
                                             : delivery->in_force);
        score_add(&rivals->results[i].score, &score);
    }
    return true;
}
