/* Stores a few frames' beams until they can be scored. The held beam stays selected until another
 * beats it by a statistically significant margin. */
#include "channel/beam_selector.h"

#define KEPT 0.98F /* of the running sums, at each trial */

/* The threshold of is_significant(). With forgetting, it amounts to a Student's t of about 2.6. */
#define LEAST_EVIDENCE 3.5F

/* The scores are reset after LOSING_RUN trials in a row that each lose over CLEAR_LOSS of the power
 * share, or sooner if those losses add up to over HEAVY_LOSS. */
#define LOSING_RUN 4
#define CLEAR_LOSS 0.1F
#define HEAVY_LOSS 1.0F

void beams_init(struct beams *beams, const struct matrix_shape *shape, struct pool *pool)
{
    for (size_t kind = 0; kind < BEAM_KIND_COUNT; kind++)
        beams->of[kind] = pool_take(pool, matrix_weights(shape), sizeof(struct cfloat));
}

void beams_copy(const struct beams *to, const struct beams *from, const struct matrix_shape *shape)
{
    for (size_t kind = 0; kind < BEAM_KIND_COUNT; kind++)
        memcpy(to->of[kind], from->of[kind], matrix_weights(shape) * sizeof(struct cfloat));
}

void beam_selector_init(struct beam_selector *selector, const struct matrix_shape *shape,
                        struct pool *pool)
{
    selector->shape = shape;
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        beams_init(&selector->trials[i].beams, shape, pool);
}

void beam_selector_reset(struct beam_selector *selector)
{
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        selector->trials[i].is_open = false;
    selector->last_submitted = -INFINITY;
    selector->scores = (struct scores){.best = BEAM_HELD};
}

void beam_selector_copy(struct beam_selector *to, const struct beam_selector *from)
{
    const struct beam_selector own = *to;

    *to = *from;
    to->shape = own.shape;
    for (size_t i = 0; i < TRIAL_COUNT; i++) {
        to->trials[i].beams = own.trials[i].beams;
        beams_copy(&to->trials[i].beams, &from->trials[i].beams, own.shape);
    }
}

void beam_selector_submit(struct beam_selector *selector, const struct beams *beams, double time,
                          double ahead, double step)
{
    struct trial *trial = selector->trials;

    while (trial < selector->trials + TRIAL_COUNT && trial->is_open)
        trial++;
    if (trial == selector->trials + TRIAL_COUNT ||
        time < selector->last_submitted + ahead / TRIAL_COUNT)
        return;
    beams_copy(&trial->beams, beams, selector->shape);
    trial->due = time + ahead - step / 2;
    trial->is_open = true;
    selector->last_submitted = time;
    selector->overlap = sqrtf(clamped((float)(ahead / step), 1, TRIAL_COUNT));
}

/* The sum of the subbands' power shares. */
static float share_of(const struct matrix_shape *shape, const struct cfloat *beams,
                      const struct cfloat *frame, const float *most)
{
    float share = 0;

    for (size_t i = 0; i < matrix_subbands(shape); i++)
        for (size_t layer = 0; layer < shape->layer_count; layer++, beams += shape->antenna_count)
            share += most[i] > 0 ? rows_power(rows_of(shape, frame, i), beams) / most[i] : 0;
    return share;
}

static void score(struct beam_selector *selector, const struct beams *beams,
                  const struct cfloat *frame, const float *most)
{
    const float held = share_of(selector->shape, beams->of[BEAM_HELD], frame, most);
    struct scores *scores = &selector->scores;

    scores->count = KEPT * scores->count + 1;
    for (size_t kind = BEAM_HELD + 1; kind < BEAM_KIND_COUNT; kind++) {
        const float margin = share_of(selector->shape, beams->of[kind], frame, most) - held;

        scores->margins[kind] = snapped(KEPT * scores->margins[kind] + margin);
        scores->squares[kind] = snapped(KEPT * scores->squares[kind] + margin * margin);
        if (kind == scores->best) {
            const float loss = -margin / (float)matrix_subbands(selector->shape);

            scores->loss_count = loss > CLEAR_LOSS ? scores->loss_count + 1 : 0;
            scores->lost = loss > CLEAR_LOSS ? scores->lost + loss : 0;
        }
    }
    if (scores->loss_count == LOSING_RUN || scores->lost > HEAVY_LOSS)
        *scores = (struct scores){.best = BEAM_HELD};
}

/* The variance is taken to be larger while the trials are few. */
static bool is_significant(const struct beam_selector *selector, enum beam_kind kind)
{
    const float count = selector->scores.count;
    const float mean = selector->scores.margins[kind] / count;
    const float variance = selector->scores.squares[kind] / count - mean * mean * (1 - 1 / count);

    return mean * mean * count > LEAST_EVIDENCE * selector->overlap * variance;
}

void beam_selector_update(struct beam_selector *selector, const struct cfloat *frame,
                          const float *most, double time, bool has_skill)
{
    struct scores *scores = &selector->scores;

    for (struct trial *trial = selector->trials; trial < selector->trials + TRIAL_COUNT; trial++) {
        if (trial->is_open && time >= trial->due) {
            score(selector, &trial->beams, frame, most);
            trial->is_open = false;
        }
    }
    for (enum beam_kind kind = 0; kind < BEAM_KIND_COUNT; kind++)
        if (scores->margins[kind] > scores->margins[scores->best] &&
            (scores->best != BEAM_HELD || (kind == BEAM_FORECAST && has_skill) ||
             is_significant(selector, kind)))
            scores->best = kind;
}

enum beam_kind beam_selector_for_span(const struct beam_selector *selector)
{
    const bool is_worse =
        selector->scores.margins[BEAM_FORECAST] < 0 && is_significant(selector, BEAM_FORECAST);

    return selector->scores.best == BEAM_HELD && !is_worse ? BEAM_FORECAST : selector->scores.best;
}
